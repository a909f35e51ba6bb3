"""The project file, a GeoPackage."""
