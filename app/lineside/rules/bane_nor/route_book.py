"""What the route book shows under Bane NOR's rules: each board's plates, and the borders of areas."""

from lineside.rules.bane_nor import BOOK
from lineside.rules.bane_nor.areas.ends import border_notes
from lineside.rules.bane_nor.detection.clearance import clearance
from lineside.rules.bane_nor.signs.plates import face
from lineside.rules.hooks.route_book_content import RouteBookContent

BOOK.showing = RouteBookContent(face, notes=[border_notes], clearance=clearance)
