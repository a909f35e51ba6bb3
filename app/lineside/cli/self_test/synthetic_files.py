"""Writes the self-test's input: one made-up straight track, 500 m long, in every format that Lineside reads."""

import json
import math
import zipfile
from pathlib import Path

import numpy as np
import shapely

from lineside.geometry.crs import in_degrees

CRS = "EPSG:25832"
X, Y, EAST, NORTH = 500000, 6200000, 500300, 6200400
START, END = (X, Y), (EAST, NORTH)
GROUND = 12.5
_ROWS = [("track", "x", "y"), ("1", *START), ("1", *END)]

_LANDXML = f"""<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2"><Units><Metric linearUnit="meter"/></Units>
<Alignments><Alignment name="1" length="500" staStart="0"><CoordGeom>
<Line><Start>{Y} {X}</Start><End>{NORTH} {EAST}</End></Line></CoordGeom></Alignment></Alignments></LandXML>"""
_IFC = f"""ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4X3_ADD2'));ENDSEC;DATA;
#1=IFCPROJECT('',$,'',$,$,$,$,$,#2);#2=IFCUNITASSIGNMENT((#3));#3=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
#4=IFCALIGNMENT('',$,'1',$,$,$,$,$);#5=IFCRELNESTS('',$,$,$,#4,(#6));#6=IFCALIGNMENTHORIZONTAL('',$,$,$,$,$,$);
#7=IFCRELNESTS('',$,$,$,#6,(#8));#8=IFCALIGNMENTSEGMENT('',$,$,$,$,$,$,#9);#10=IFCCARTESIANPOINT(({X}.,{Y}.));
#9=IFCALIGNMENTHORIZONTALSEGMENT($,$,#10,{math.atan2(NORTH - Y, EAST - X)},0.,0.,500.,$,.LINE.);
ENDSEC;END-ISO-10303-21;
"""
_SOSI = f""".HODE\n..TEGNSETT UTF-8\n..TRANSPAR\n...KOORDSYS 22\n...ORIGO-NØ 0 0\n...ENHET 1
.KURVE 1:\n..OBJTYPE Spormidt\n..NØ\n{Y} {X}\n{NORTH} {EAST}\n.SLUTT\n"""
_KOF = f" 09 91\n 05 1 SPOR {Y}.000 {X}.000 5.000\n 05 2 SPOR {NORTH}.000 {EAST}.000 5.000\n 09 99\n"


def write_track(path: Path) -> None:
    """Write the track in the format that the path's ending names."""
    ending = path.suffix
    if ending in (".xlsx", ".xlsm"):
        import xlsxwriter

        with xlsxwriter.Workbook(path) as workbook:
            sheet = workbook.add_worksheet()
            for number, row in enumerate(_ROWS):
                sheet.write_row(number, 0, row)
    elif ending in (".gpkg", ".shp"):
        import pyogrio

        lines, names = np.array([shapely.LineString([START, END]).wkb], object), np.array(["1"], object)
        pyogrio.raw.write(path, lines, [names], ["track"], geometry_type="LineString", crs=CRS)
    elif ending in (".zip", ".kmz"):
        write_track(path.with_name("packed.shp" if ending == ".zip" else "packed.kml"))
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for part in path.parent.glob("packed.*"):
                archive.write(part, part.name)
    elif ending == ".dxf":
        from ezdxf.filemanagement import new

        drawing = new(units=6)  # metres
        drawing.modelspace().add_lwpolyline([START, END], dxfattribs={"layer": "Track"})
        drawing.saveas(path)
    elif ending == ".pbf":
        import osmium

        write_track(text := path.with_suffix(".osm"))
        with osmium.SimpleWriter(str(path)) as writer:
            osmium.apply(str(text), writer)
    elif ending == ".railml":
        from lineside.exports.options import ChosenOptions
        from lineside.exports.registry import DELIVERABLES
        from lineside.formats.survey.loader import open_path
        from lineside.rules.engine.checker import check

        write_track(table := path.with_suffix(".csv"))
        DELIVERABLES["railml"].write(check(open_path(table, crs=CRS).project), path, ChosenOptions({}).dated())
    else:
        path.write_text(_texts()[ending], "utf-8")


def _texts() -> dict[str, str]:
    (a, b), (c, d) = degrees = in_degrees(np.array([START, END], float), CRS).tolist()
    line = {"type": "LineString", "coordinates": degrees}
    features = [{"type": "Feature", "properties": {"track": "1"}, "geometry": line}]
    table = "\n".join(",".join(map(str, row)) for row in _ROWS)
    return {
        **dict.fromkeys((".csv", ".txt"), table),
        ".tsv": table.replace(",", "\t"),
        **dict.fromkeys((".geojson", ".json"), json.dumps({"type": "FeatureCollection", "features": features})),
        **dict.fromkeys((".xml", ".landxml"), _LANDXML),
        **dict.fromkeys((".sos", ".sosi"), _SOSI),
        ".ifc": _IFC,
        ".kof": _KOF,
        ".kml": f"<kml><Placemark><name>1</name><LineString><coordinates>{a},{b} {c},{d}</coordinates></LineString>"
        "</Placemark></kml>",
        ".gpx": f'<gpx><trk><name>1</name><trkseg><trkpt lon="{a}" lat="{b}"/><trkpt lon="{c}" lat="{d}"/></trkseg>'
        "</trk></gpx>",
        ".osm": f'<osm version="0.6"><node id="1" lon="{a}" lat="{b}"/><node id="2" lon="{c}" lat="{d}"/>'
        '<way id="1"><nd ref="1"/><nd ref="2"/><tag k="railway" v="rail"/></way></osm>',
    }


def write_terrain(path: Path) -> None:
    """Write a GeoTIFF of level ground around the track."""
    import rasterio

    grid = {"crs": CRS, "transform": rasterio.Affine(2, 0, X - 50, 0, -2, NORTH + 50), "compress": "deflate"}
    with rasterio.open(path, "w", driver="GTiff", width=200, height=250, count=1, dtype="float32", **grid) as file:
        file.write(np.full((250, 200), GROUND, np.float32), 1)


def write_cloud(path: Path) -> None:
    """Write a point cloud of a fence beside the track."""
    import laspy

    header = laspy.LasHeader(point_format=6, version="1.4")
    header.offsets, header.scales = np.array([X, Y, 0.0]), np.full(3, 0.001)
    cloud = laspy.LasData(header)
    cloud.x, cloud.y = (np.linspace(START, END, 2000) + np.array([4, -3])).T
    cloud.z = np.full(2000, GROUND + 1)
    cloud.write(path)
