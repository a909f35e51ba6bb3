"""Legal windows: the stretches of track on which an object may stand.

Start at `window` (the result) and `search` (what works it out). `sampler` runs the rules with the object at one place,
and `bisection` and `landmarks` choose the places. `move_overlay`, `relocated_objects` and `truncated_views` make each
place cheap to try, and `carried_steps` knows what comes along to it.

A job is one rule on one object. A step is a place on the course, counted in tenths of a metre.
"""
