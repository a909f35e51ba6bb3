"""A file in the project's own CRS loads, whichever EPSG database described it."""

import struct

import laspy
import numpy as np
import pyproj
import pytest
import rasterio

from building import shared
from lineside.errors import InputError
from lineside.formats.survey.loader import open_path
from lineside.geometry.crs import converted, crs_name

NEW_DATUM = (
    'GEOGCS["ETRS89-NOR [EUREF89]",DATUM["ETRS89-NOR_EUREF89",SPHEROID["GRS 1980",6378137,298.257222101]],'
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]'
)


def ntm(meridian=10.5, code=',AUTHORITY["EPSG","5110"]', datum=NEW_DATUM):
    return (
        f'PROJCS["ETRS89-NOR [EUREF89] / NTM zone 10",{datum},PROJECTION["Transverse_Mercator"],'
        f'PARAMETER["latitude_of_origin",58],PARAMETER["central_meridian",{meridian}],PARAMETER["scale_factor",1],'
        f'PARAMETER["false_easting",100000],PARAMETER["false_northing",1000000],UNIT["metre",1]{code}]'
    )


def moved(point, source, target):
    return converted(np.array([point], float), crs_name(source), target)[0].tolist()


@pytest.mark.parametrize(
    "text",
    [
        ntm(),
        ntm(code=""),
        ntm(datum=NEW_DATUM.replace("ETRS89-NOR", "A name of the future")),
        f'COMPD_CS["both",{ntm(code="")},{pyproj.CRS(5941).to_wkt("WKT1_GDAL")}]',
    ],
    ids=["code", "no code", "unknown datum", "compound"],
)
def test_a_renamed_datum_is_the_same_grid(text):
    assert moved((114_000, 1_213_000), text, "EPSG:5110") == pytest.approx([114_000, 1_213_000], abs=1e-4)


@pytest.mark.parametrize("code", [2196, 2197, 3006, 3067, 4094, 4258, 5105, 5130, 5950, 5972, 5973, 25832, 25833])
@pytest.mark.parametrize("version", ["WKT1_GDAL", "WKT2_2019", "WKT1_ESRI"])
def test_what_gdal_writes_is_what_pyproj_knows(code, version):
    target = crs_name(f"EPSG:{code}")
    west, south, east, north = pyproj.CRS(target).area_of_use.bounds
    point = pyproj.Transformer.from_crs(4258, target, always_xy=True).transform((west + east) / 2, (south + north) / 2)
    assert moved(point, rasterio.CRS.from_epsg(code).to_wkt(version=version), target) == pytest.approx(point, abs=1e-4)


def test_a_code_that_only_gdal_knows():
    code = f"EPSG:{pyproj.CRS(rasterio.CRS.from_epsg(5972).to_wkt()).sub_crs_list[0].to_json_dict()['id']['code']}"
    assert moved((600_000, 6_640_000), code, "EPSG:25832") == pytest.approx([600_000, 6_640_000], abs=1e-4)
    with pytest.raises(InputError, match="not a known CRS"):
        crs_name("EPSG:99999")


def test_an_edited_definition_is_not_taken_for_its_old_code():
    assert moved((100_000, 1_213_000), ntm(meridian=11.5), "EPSG:5111") == pytest.approx([100_000, 1_213_000], abs=1e-4)


@pytest.mark.parametrize("case", ["las-new-wkt-5110", "ntm10", "ntm10-nn2000", "shp5950", "utm32-nn2000"])
def test_norwegian_files_load(case):
    loaded = open_path(shared("cases/input/norway-geotiff-crs", case))
    project = loaded.project
    assert project.obstacles or any(tile.cells.blocks for tile in project.terrain) or len(project.clouds[0].points)
    assert not [remark for remark in loaded.remarks if "CRS" in remark.message or "conversion" in remark.message]


UTM = moved((114_050, 1_213_002), "EPSG:5110", "EPSG:25832")
USER_DEFINED = {1024: 1, 2048: 4258, 3072: 32767, 3074: 32767, 3075: 1, 3076: 9001}


@pytest.mark.parametrize(
    ("keys", "point", "assumed"),
    [
        (USER_DEFINED, (114_050, 1_213_002), True),
        ({1024: 1, 2048: 4258}, (114_050, 1_213_002), True),
        ({**USER_DEFINED, 3074: 16032}, UTM, False),
        ({**USER_DEFINED, 3080: 9.0, 3081: 0.0, 3082: 500_000.0, 3083: 0.0, 3092: 0.9996}, UTM, False),
        ({1024: 1, 3072: 25832}, UTM, False),
    ],
)
def test_a_cloud_in_a_grid_of_its_own(tmp_path, keys, point, assumed):
    (tmp_path / "tracks.csv").write_text("track,x,y,z\n1,114000,1213000,10\n1,114100,1213000,10\n")
    doubles = [value for value in keys.values() if isinstance(value, float)]
    directory = struct.pack("<4H", 1, 1, 0, len(keys))
    for key, value in keys.items():
        where = (34736, 1, doubles.index(value)) if isinstance(value, float) else (0, 1, value)
        directory += struct.pack("<4H", key, *where)
    header = laspy.LasHeader(point_format=1, version="1.2")
    header.offsets, header.scales = np.array([*point, 0.0]), np.full(3, 0.001)
    header.vlrs.append(laspy.VLR("LASF_Projection", 34735, record_data=directory))
    header.vlrs.append(laspy.VLR("LASF_Projection", 34736, record_data=np.array(doubles, "<f8").tobytes()))
    cloud = laspy.LasData(header)
    cloud.x, cloud.y, cloud.z = np.array([[*point, 10.0]]).T
    cloud.write(tmp_path / "cloud.las")
    loaded = open_path(tmp_path, crs="EPSG:5110")
    points = loaded.project.clouds[0].points
    assert len(points.cells_in(np.array([114_049.0, 1_213_001.0, 114_051.0, 1_213_003.0]))) == 1
    assert any("grid of its own" in remark.message and remark.warning for remark in loaded.remarks) == assumed
