"""The formats that come with Lineside."""

from pathlib import Path

from lineside.formats.registry import Format, imported_on_use
from lineside.formats.survey.import_context import FileLayer, ImportContext
from lineside.formats.tabular import workbooks
from lineside.formats.tabular.delimited import read_table
from lineside.formats.vector.drawing import DrawingReader
from lineside.language import tr


def _sheet(path: Path, dataset_kind: str, context: ImportContext) -> FileLayer:
    return FileLayer(workbooks.read_sheet(path, dataset_kind, context.choice.layer))


def _drawing(name: str, endings: str, module: str, notes: str) -> Format:
    reader = DrawingReader(imported_on_use(f"vector.{module}", "read_drawing"), states_unit=module == "dxf")
    return Format(name, tuple(endings.split()), notes, reader.rows, reader.layers, is_drawing=True)


def _xml(roots: str) -> bytes:
    """The start of a document with one of these root elements, in any encoding: UTF-16 has zeros between letters."""
    names = "|".join("\\0?".join(root) for root in roots.split())
    comment = r"<\0?!\0?-\0?-.*?-\0?-\0?>"
    prologue = rf"[\xef\xbb\xbf\xfe\xff\s\0]*+(?>(?:{comment}|<\0?[?!][^>]*>)[\s\0]*)*+"
    return rf"(?i){prologue}<\0?(?:[\w.\0-]+:\0?)?(?:{names})\0?[\s>/]".encode()


def _other_workbook(path: Path) -> str:
    return tr("{path}: Lineside does not read {suffix}. Save it as .xlsx or CSV.", path=path, suffix=path.suffix)


def _dwg(path: Path) -> str:
    return tr(
        "{path}: Lineside does not read DWG. Save it as DXF: SAVEAS in AutoCAD, or the ODA File Converter.", path=path
    )


def _dgn(path: Path) -> str:
    return tr("{path}: Lineside does not read DGN. Export it as DXF from MicroStation.", path=path)


def _other_survey(path: Path) -> str:
    return tr(
        "{path}: Lineside does not read {suffix}. Unpack it, or save it as GeoPackage, CSV, GeoTIFF or LAS.",
        path=path,
        suffix=path.suffix,
    )


_GIS_ROWS, _GIS_LAYERS = (imported_on_use("vector.gis_files", name) for name in ("read_gis_file", "layer_names"))
_GEOJSON = imported_on_use("vector.geojson", "read_geojson")
_OTHER_SURVEYS = (
    ".gml .tab .mif .fgb .gdb .mdb .sqlite .parquet .xyz .pts .ptx .ply .e57 .asc .dem .img .ifczip .7z .rar"
)

FORMATS = (
    Format(
        "CSV",
        (".csv", ".tsv", ".txt"),
        "A place is `x` and `y`, `longitude` and `latitude`, or a `wkt` column.",
        lambda path, _dataset_kind, _context: FileLayer(read_table(path)),
    ),
    Format("XLSX", (".xlsx", ".xlsm"), "Save `.xls` and `.ods` as `.xlsx` first.", _sheet, workbooks.sheet_names),
    Format(
        "GeoJSON",
        (".geojson", ".json"),
        "In degrees, in the CRS that it names, or in the project's CRS.",
        lambda path, dataset_kind, _context: _GEOJSON(path, dataset_kind),
    ),
    Format("GeoPackage", (".gpkg",), "Any number of layers.", _GIS_ROWS, _GIS_LAYERS),
    Format("Shapefile", (".shp",), "Column names may be cut to ten letters, such as `start_mile`.", _GIS_ROWS),
    Format(
        "ZIP",
        (".zip",),
        "Shapefiles, each of which is a layer. Unpack anything else first.",
        imported_on_use("vector.gis_files", "read_zipped"),
        imported_on_use("vector.gis_files", "zipped_names"),
    ),
    _drawing(
        "DXF",
        ".dxf",
        "dxf",
        "Lines, polylines, arcs, splines and blocks, by [layer](#layers). Curves become chords within 0.5 mm. "
        "Save DWG and DGN as DXF first.",
    ),
    _drawing("SOSI", ".sos .sosi", "sosi", "Points, curves, arcs and areas. Each `OBJTYPE` is a layer."),
    _drawing(
        "KOF", ".kof", "kof", "Points, and the [lines, arcs and splines](#kof) of block 09. Each theme code is a layer."
    ),
    _drawing("KML", ".kml .kmz", "kml", "Each folder is a layer. Only `absolute` altitudes are used."),
    _drawing("GPX", ".gpx", "gpx", "Tracks, routes and waypoints, without altitudes."),
    Format(
        "OpenStreetMap",
        (".osm", ".pbf"),
        "[Tracks, switches, signals, buffer stops and obstacles](#openstreetmap). For sketches only.",
        imported_on_use("vector.osm", "rows"),
        imported_on_use("vector.osm", "layers"),
        is_drawing=True,
        add=imported_on_use("vector.osm", "add"),
        beside_tracks=imported_on_use("vector.osm", "kinds_beside_tracks"),
        start=_xml("osm") + rb"|.{4}\x0a\x09OSMHeader",
    ),
    Format(  # before railML, since it says what is wrong with XML that nobody knows
        "LandXML",
        (".xml", ".landxml"),
        "[Tracks only](alignments.md), with their levels, cant and mileage breaks. Inframodel too.",
        add=imported_on_use("alignment.landxml", "add"),
        start=_xml("LandXML"),
    ),
    Format(
        "railML",
        (".railml", ".xml"),
        "[Tracks](alignments.md#railml) with their joins, gradients, speeds and objects. "
        "Without centre lines it opens as a schematic.",
        add=imported_on_use("alignment.railml", "add"),
        start=_xml("railML infrastructure"),
    ),
    Format(
        "IFC",
        (".ifc",),
        "[Alignments](alignments.md#ifc-43) of IFC 4.3 with their levels, cant and mileage; signals and masts.",
        add=imported_on_use("alignment.ifc", "add"),
    ),
    Format(
        "GeoTIFF",
        (".tif", ".tiff"),
        "[Terrain](terrain-and-clouds.md#terrain), in any number of tiles.",
        add=imported_on_use("raster.terrain", "add"),
        holds="terrain",
        start=rb"II[*+]\0|MM\0[*+]",
    ),
    Format(
        "LAS",
        (".las", ".laz"),
        "A [point cloud](terrain-and-clouds.md#point-clouds), in any number of files.",
        add=imported_on_use("point_cloud.clouds", "add"),
        holds="cloud",
        start=rb"LASF",
    ),
    Format("XLS", (".xls", ".xlsb", ".ods", ".numbers"), refusal=_other_workbook),
    Format("DWG", (".dwg",), refusal=_dwg),
    Format("DGN", (".dgn",), refusal=_dgn),
    Format("other survey files", tuple(_OTHER_SURVEYS.split()), refusal=_other_survey),
)
