"""The user interface. No other package imports Qt.

`application` starts it. `session` holds the open project, which every view and panel follows. `shell` is what commands
and docks build on, and `main_window` installs them. `workers` runs all background work.
"""
