import os
import random
import re

import numpy as np
import pytest

from building import ROOT, shared
from lineside.errors import InputError
from lineside.formats import limits
from lineside.formats.alignment.ifc import read_ifc
from lineside.formats.alignment.landxml import read_landxml
from lineside.formats.survey.loader import open_path

# Made up, in millimetres. The model's x axis points north.
IFC = r"""ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4X3_ADD2'));ENDSEC;DATA; /* it's a comment; */
#1=IFCPROJECT('',$,'',$,$,$,$,$,#2);#2=IFCUNITASSIGNMENT((#3));#3=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
#4=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);#5=IFCPROJECTEDCRS('EPSG:25832',$,$,$,$,$,#4);
#6=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,$,#7,$);#7=IFCAXIS2PLACEMENT3D(#8,$,$);#8=IFCCARTESIANPOINT((0.,0.));
#9=IFCMAPCONVERSION(#6,#5,600000.,6200000.,20.,0.,1.,0.001);#19=IFCLOCALPLACEMENT($,#7);
#10=IFCALIGNMENT('',$,'Spor \X2\00F8\X0\st; ''1''',$,$,#19,$,$);#11=IFCRELNESTS('',$,$,$,#10,(#20,#30,#40,#50,#60,#70));
#20=IFCALIGNMENTHORIZONTAL('',$,$,$,$,$,$);#21=IFCRELNESTS('',$,$,$,#20,(#22,#24));
#22=IFCALIGNMENTSEGMENT('',$,$,$,$,$,$,#23);#23=IFCALIGNMENTHORIZONTALSEGMENT($,$,#8,0.,0.,0.,9.E5,$,.LINE.);
#24=IFCALIGNMENTSEGMENT('',$,$,$,$,$,$,#25);#25=IFCALIGNMENTHORIZONTALSEGMENT($,$,#26,0.,0.,3.E5,1.E5,$,.BLOSSCURVE.);
#26=IFCCARTESIANPOINT((900000.,0.));
#30=IFCALIGNMENTVERTICAL('',$,$,$,$,$,$);#31=IFCRELNESTS('',$,$,$,#30,(#32,#34));
#32=IFCALIGNMENTSEGMENT('',$,$,$,$,$,$,#33);#33=IFCALIGNMENTVERTICALSEGMENT($,$,0.,2.E5,0.,0.01,0.,$,.PARABOLICARC.);
#34=IFCALIGNMENTSEGMENT('',$,$,$,$,$,$,#35);#35=IFCALIGNMENTVERTICALSEGMENT($,$,2.E5,8.E5,1.E3,0.,0.,$,.CONSTANTGRADIENT.);
#40=IFCALIGNMENTCANT('',$,$,$,$,$,$,1500.);#41=IFCRELNESTS('',$,$,$,#40,(#42));
#42=IFCALIGNMENTSEGMENT('',$,$,$,$,$,$,#43);#43=IFCALIGNMENTCANTSEGMENT($,$,9.E5,1.E5,0.,0.,0.,128.,.BLOSSCURVE.);
#50=IFCREFERENT('',$,$,$,$,#51,$,.STATION.);#51=IFCLINEARPLACEMENT($,#52,$);#52=IFCAXIS2PLACEMENTLINEAR(#53,$,$);
#53=IFCPOINTBYDISTANCEEXPRESSION(IFCLENGTHMEASURE(0.),$,$,$,#8);#54=IFCRELDEFINESBYPROPERTIES('',$,$,$,(#50),#55);
#55=IFCPROPERTYSET('',$,'Pset_Stationing',$,(#56));#56=IFCPROPERTYSINGLEVALUE('Station',$,IFCLENGTHMEASURE(5.E6),$);
#60=IFCREFERENT('',$,$,$,$,#61,$,.STATION.);#61=IFCLINEARPLACEMENT($,#62,$);#62=IFCAXIS2PLACEMENTLINEAR(#63,$,$);
#63=IFCPOINTBYDISTANCEEXPRESSION(IFCLENGTHMEASURE(4.E5),3000.,$,$,#8);#64=IFCRELDEFINESBYPROPERTIES('',$,$,$,(#60),#65);
#65=IFCPROPERTYSET('',$,'Pset_Stationing',$,(#66,#67));#66=IFCPROPERTYSINGLEVALUE('Station',$,IFCLENGTHMEASURE(6.E6),$);
#67=IFCPROPERTYSINGLEVALUE('IncomingStation',$,IFCLENGTHMEASURE(5.4E6),$);#70=IFCSIGNAL('',$,'A',$,$,#61,$,$,$);
ENDSEC;END-ISO-10303-21;
"""


@pytest.fixture
def path(tmp_path):
    def written(content, name="line.ifc"):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return tmp_path / name

    return written


@pytest.mark.parametrize("schema", ["IFC4X3", "IFC4X3_ADD2"])
def test_an_alignment_with_a_break_and_a_signal(path, schema):
    loaded = open_path(path(IFC.replace("IFC4X3_ADD2", schema)))
    track, (signal,) = loaded.project.tracks["Spor øst; '1'"], loaded.project.objects
    assert loaded.project.crs == "EPSG:25832"
    assert track.line.point(1000) == pytest.approx((600000 - 4.9898, 6200999.7468), abs=1e-3)
    assert (track.altitude(100), track.altitude(500), track.cant_at(925)) == pytest.approx((20.75, 21, -20))
    assert [str(track.scale.label(at)) for at in (100, 500)] == ["5+100.000", "6+100.000"]
    assert (signal.position.distance, signal.lateral) == (400, -3)
    assert any("which way signal A faces" in remark.message and remark.warning for remark in loaded.remarks)


def test_falling_mileage(path):
    falling = "(#56,#57));#57=IFCPROPERTYSINGLEVALUE('HasIncreasingStation',$,IFCBOOLEAN(.F.),$);"
    design = read_ifc(path(IFC.replace("(#56));", falling).replace("5.4E6", "4.6E6").replace("(6.E6", "(4.E6")))
    track, signal = design.tracks[0], design.signals[0]
    assert track.line.point(track.scale.distance("3+900")) == pytest.approx((600000, 6200500), abs=1e-3)
    assert track.line.point(signal.position.distance, signal.lateral) == pytest.approx((599997, 6200400), abs=1e-3)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("IFC4X3_ADD2", "IFC2X3", "Export it as IFC 4.3"),
        ("END-ISO-10303-21;", "", "cut off"),
        ("900000.,0.", "900000.,50.", "0.050 m from the start of the next"),
        ("0.001)", "0.0009996)", "changes lengths"),
        ("PLACEMENT($,#7)", "PLACEMENT(#19,#7)", "#19 .* damaged"),
        ("((#3))", "(" * 5000 + ")" * 5000, "#2 .* damaged"),
    ],
    ids=range(6),
)
def test_what_cannot_be_read_truly_is_refused(path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read_ifc(path(IFC.replace(old, new)))


def test_limits(path, monkeypatch):
    with pytest.raises(InputError, match="nested over 100"):
        read_landxml(path("<LandXML>" * 200, "a.xml"))
    monkeypatch.setattr(limits, "LARGEST_FILE", 100)
    for read in read_ifc, read_landxml:
        with pytest.raises(InputError, match="it is larger"):
            read(path(IFC))


@pytest.mark.parametrize(
    ("design", "folder", "name", "count"),
    [
        ("cases/real/sbb/tracks.xml", "sbb-al01", "BC001_AL01_SierraSoft.ifc", 11),
        ("cases/real/sbb/tracks.xml", "sbb-al01", "BC001_AL01_Railcomplete.ifc", 10),
        ("data/bsi-stn01/Alignment_exchange.xml", "bsi-stn01", "STN01_ACCA.ifc", 1),
        ("data/bsi-stn01/Alignment_exchange.xml", "bsi-stn01", "STN01_SierraSoft.ifc", 1),
    ],
)
def test_real_files_agree_with_their_landxml(design, folder, name, count):
    twins = read_landxml(shared(design)).tracks
    tracks = open_path(shared("data", folder, name)).project.tracks.values()
    assert len(tracks) == count
    for track in tracks:
        twin = next(each for each in twins if each.name in track.name or count == 1)
        if "SierraSoft" in name and twin.name in ("A50034A", "A50068A", "A50116A", "A50121A"):
            continue  # that file gives them other segments than the LandXML does
        assert (track.length, track.scale.start.metres) == pytest.approx(
            (twin.length, twin.scale.start.metres), abs=0.005
        )
        at = np.arange(0, min(track.length, twin.length), 1.0)
        assert np.hypot(*(track.line.points(at) - twin.line.points(at)).T).max() < 0.005
        np.testing.assert_allclose(track.profile.altitude(at), twin.profile.altitude(at), atol=0.005, rtol=0)
        np.testing.assert_allclose(track.cant_at(at), twin.cant_at(at), atol=1)


ODD = [
    "0",
    "-1",
    "1e-9",
    "1e10",
    "1e999",
    "99999",
    "$",
    "",
    "#7",
    "#10",
    "(",
    "()",
    "'",
    "NaN",
    "INF",
    "CUBIC",
    "radioid",
]


def damaged(text, chance):
    if chance.random() < 0.1:
        return text[: chance.randrange(len(text))]
    parts = re.split(r"(#\d+|\d[\d.E]*|\$|[A-Za-z]+)", text)
    for _ in range(chance.randint(1, 3)):
        parts[chance.randrange(1, len(parts), chance.choice([1, 2, 2]))] = chance.choice(
            [*ODD, *chance.sample(parts, 9)]
        )
    return "".join(parts)


def test_damaged_files_give_only_our_error(path):
    """For a longer search, give more rounds in LINESIDE_FUZZ."""
    sample = min(ROOT.glob("sample_surveys/*/tracks.xml"), key=lambda file: file.stat().st_size).read_text("utf-8")
    sorts = ["bloss", "cubic", "weinerBogen", "radioid", "sineHalfWave", "clothoid", "clothoid"]
    refused, rounds = 0, int(os.environ.get("LINESIDE_FUZZ", "200"))
    for seed in range(rounds):
        chance = random.Random(seed)
        for read, text in (read_ifc, IFC), (read_landxml, sample.replace("clothoid", chance.choice(sorts))):
            try:
                assert all(track.length > 0 for track in read(path(damaged(text, chance))).tracks)
            except InputError:
                refused += 1
    assert rounds / 2 < refused < 2 * rounds
