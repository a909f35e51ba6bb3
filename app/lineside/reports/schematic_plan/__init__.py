"""The schematic plan as a drawing: what it says, and how it is cut into rows and sheets.

`reports/schematic` gives the places. `SchematicPlan` in `plan.py` is the drawing, and `rows.fit_stretch` fits a part
of it on a page of another document.
"""
