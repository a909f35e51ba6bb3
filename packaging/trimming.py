"""What the self-contained folder leaves out, since Lineside never loads it."""

from fnmatch import fnmatchcase
from pathlib import PurePath

# Libraries import these if they happen to be installed, or for work that Lineside does not ask of them.
MODULES = (
    *("requests", "tkinter", "readline", "setuptools", "pkg_resources", "pydoc_data"),
    *("PySide6.QtNetwork", "PySide6.QtDesigner", "PySide6.QtUiTools", "pyqtgraph.examples", "pyqtgraph.opengl"),
    *("scipy.stats", "scipy.signal", "scipy.integrate", "scipy.io", "scipy.odr", "scipy.fftpack", "scipy.datasets"),
    *("PIL._avif", "PIL._imagingtk", "pyogrio.tests", "rasterio.rio", "ezdxf.addons"),
)
# Patterns for a file's whole path in the folder, in lower case and with a slash in front.
_FILES = (
    # Sources, headers and tests that wheels carry.
    *("*.c", "*.cpp", "*.h", "*.pxd", "*.pxi", "*.pyx", "*.pyi", "*.lib", "/pyogrio/tests/*", "/ezdxf/resources/*"),
    # The window paints without OpenGL, has no QML and no network, and reads PNG and JPEG pictures only.
    *("*/opengl32sw.dll", "*qt6qml*", "*qt6quick*", "*qt6network*", "*qt6virtualkeyboard*", "*qt6eglfs*"),
    *(f"*/plugins/{name}/*" for name in ("generic", "tls", "networkinformation", "egldeviceintegrations")),
    *(f"*/plugins/platforms/*{name}*" for name in ("direct2d", "eglfs", "linuxfb", "minimal", "vnc", "vkkhr")),
    *(f"*/plugins/imageformats/*{name}*" for name in ("gif", "icns", "pdf", "tga", "tiff", "wbmp", "webp")),
    *("*/plugins/*virtualkeyboard*", "/pyside6/*translations/*"),
    # GDAL's tables for formats that Lineside refuses.
    *(f"*/gdal_data/{name}" for name in ("*.xsd", "*.gfs", "*.xml", "s57*", "grib2*", "*.dgn", "*.dxf")),
    # Windows 10 has these itself.
    *("/api-ms-win-*.dll", "/ucrtbase.dll", "*/icu*.dll"),
)
# Qt's Danish, and the two files by which rasterio and pyogrio know GDAL's folder.
_KEPT = ("*/qtbase_da.qm", "*/gdal_data/gdalvrt.xsd", "*/gdal_data/header.dxf")


def is_wanted(name: str) -> bool:
    """Return whether a file goes into the folder. `name` is its path below `_internal`."""
    path = "/" + PurePath(name).as_posix().lower()
    if path.startswith("/lineside/") or any(fnmatchcase(path, pattern) for pattern in _KEPT):
        return True
    return not any(fnmatchcase(path, pattern) for pattern in _FILES)
