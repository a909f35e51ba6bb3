"""Design work on a project: placing, moving and copying objects, legal windows, fixes, equipping, and comparing
designs.
"""
