"""Random small stations, each of which can be drawn in several ways that mean the same on the ground."""

import math
from dataclasses import replace

import shapely

from building import project, track
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.fields import FieldType
from lineside.model.kinds import KINDS, Extent
from lineside.model.mileage import Mileage, MileageBreak
from lineside.model.objects import Objects
from lineside.model.position import Direction, Position
from lineside.model.survey.obstacle import Obstacle
from lineside.model.track import SpeedRange, TrackPosition, TrackRole

LENGTH = 1800
ENDS = {
    "1": ((0, 0), (LENGTH, 0)),
    "2": ((0, 4.5), (LENGTH, 4.5)),
    "X": ((600, 0), (660, 4.5)),
    "Y": ((1300, 4.5), (1360, 0)),
    "S": ((1000, 0), (1396, -40)),
}
TOES = [("1", 600), ("2", 660), ("2", 1300), ("1", 1360), ("1", 1000)]
GAPS = [0, 0, 0.5, 1, 2.5, 5.4, 6, 10, 14, 20, 23, 35, 50, 136, 190, 400]
NUMBERS = {
    "speed_marker": [20, 25, 30],
    "activation_marker": [0, 450],
    "offset": [2.2, 3.0],
    "fouling_distance": [45.0, 55.0],
    "rated_speed": [10, 15],
    "nominal": [5.0],
    "safety_distance": [100.0],
    "foundation_width": [1.0],
}
_OTHER_BOOKS = "distance_sign", "hkt_stop_marker", "tunnel"
_OTHER_TRACK = {TrackPosition.LEFT: TrackPosition.RIGHT, TrackPosition.RIGHT: TrackPosition.LEFT}


class RandomStation:
    """Double track with two crossovers and a siding. Objects stand at the limits' distances from each other."""

    def __init__(self, rng):
        self.rng, self.items = rng, []
        self.lengths = {name: math.dist(*ends) for name, ends in ENDS.items()}
        self.speeds = {name: [rng.choice([25, 40, 60, 90, 90, None]) for _ in range(2)] for name in ENDS}
        self.summit, self.falls = rng.choice([500, 900, 1100]), [rng.choice([0, 3, -6, 10, -12]) for _ in range(2)]
        self.siding = rng.choice(list(TrackRole))
        self.masts = [rng.uniform(0, LENGTH) for _ in range(3)]
        self._equip()

    def _equip(self):
        rng = self.rng
        for rails, at in TOES:
            if rng.random() < 0.7:
                self._put("points", rails, at)
            for sign in -1, 1:
                self._put("axle_counter", rails, at + sign * rng.choice([1, 10, 20, 50, 60]))
        for rails in "12":
            self._put("station", rails, 450, end=1450, name="Li", short_name="Li", number="123")
        for rails in "XYS":
            self._put("axle_counter", rails, rng.choice([30, 50, 55]))
        self._put("buffer_stop", "S", 390, direction=Direction.UP)
        self._put("stopping_marker", "S", 390 - rng.choice([1, 6, 10]), direction=Direction.UP)
        for _ in range(6):
            self._board(*self._place(), rng.choice(list(Direction)))
        for name in KINDS:
            if name not in (*_OTHER_BOOKS, "station", "points"):
                for _ in range(rng.randint(1, 2)):
                    self._put(name, *self._place())

    def _board(self, rails, at, direction):
        rng, name = self.rng, f"MB_Li{len(self.items):02d}"
        self._put("marker_board", rails, at, name=name, direction=direction)
        a2 = rng.choice([150, 300, 800, 850])
        followers = [
            ("axle_counter", -rng.choice([1, 14, 20]), {}),
            ("rfid_tag", 0, {"serves": name}),
            ("stopping_marker", rng.choice([1, 2.5, 21, 36]), {"direction": direction}),
            ("count_down_board", rng.choice([400, 460]), {"direction": direction, "serves": name, "bars": 3}),
        ]
        for role, before in {"C": 0, "R2": rng.choice([19, 20]), "R1": 26, "A2": a2, "A1": a2 + 6}.items():
            followers.append(("balise", before, {"packages": f"{role}:{name}"}))
        for kind, before, values in followers:
            if rng.random() < 0.8:
                self._put(kind, rails, at - direction.sign * before, **values)

    def _place(self):
        rng = self.rng
        rails, at = rng.choice([*TOES, *((item.position.track, rng.choice(item.span)) for item in self.items)])
        at += rng.choice([-1, 1]) * (rng.choice(GAPS) + rng.choice([0, 0, 0.001, -0.001]))
        return rails, at if 0 < at < self.lengths[rails] else round(rng.uniform(1, self.lengths[rails] - 1))

    def _put(self, name, rails, at, /, **stated):
        if not 0 < at < self.lengths[rails]:
            return
        kind, identity = KINDS[name], len(self.items) + 1
        values = {field.name: self._value(field) for field in kind.own_fields if field.type is not FieldType.TEXT}
        if kind.has_length:
            values["end"] = min(at + self.rng.choice([60, 170]), self.lengths[rails])
        values |= {"name": f"{kind.prefix}Li{identity:02d}", **stated}
        self.items.append(kind.type(id=identity, position=Position(rails, at), **values))

    def _value(self, field):
        if field.type is FieldType.FLAG:
            return self.rng.random() < (0.9 if field.default else 0.25)
        if field.name == "side":  # what has none is drawn on the right in rising mileage
            return self.rng.choice(field.choices)
        options = field.choices if field.type is FieldType.CHOICE else NUMBERS.get(field.name, [])
        if field.type is FieldType.REFERENCE:
            options = [item.name for item in self.items if item.kind.name in ("marker_board", "staff_crossing")]
        return self.rng.choice([*options, *([] if field.required else [None])])

    def cut(self, rails):
        """A place to split a track: often at an object or a toe, but inside nothing that has a length but a station."""
        here = [item for item in self.items if item.position.track == rails]
        solid = [item.span for item in here if isinstance(item, Extent) and item.kind.name != "station"]
        places = [item.position.distance + self.rng.choice([0, 0.4, -7]) for item in here]
        free = [at for at in places if not any(low <= at <= high for low, high in solid)]
        # An object at a toe would have to choose between the trunk and one leg.
        taken = {item.position.distance for item in here if item.kind.name != "points"}
        clear = [at for at in free if all((at == toe and at not in taken) or abs(at - toe) > 0.2 for _, toe in TOES)]
        return self.rng.choice([at for at in clear if 5 < at < self.lengths[rails] - 5])

    def drawn(self, *, reverse=(), start=0.0, breaks=False, order=tuple(ENDS), split=None):
        """`reverse` names tracks, and `split` is a track and a place. Its far part is the track's name and a "b"."""
        tracks, items = [], {}
        for rails in order:
            cuts = [0.0, *([split[1]] if split and split[0] == rails else []), self.lengths[rails]]
            for name, low, high in zip((rails, rails + "b"), cuts, cuts[1:], strict=False):
                first, last = (high, low) if name in reverse else (low, high)
                tracks.append(self._track(name, rails, first, last, start, breaks))
                for item in self.items:
                    if item.position.track == rails and item.span[0] < high and item.span[1] >= low:
                        identity = item.id + 1000 * (item.id in items)
                        items[identity] = replace(_redrawn(item, name, first, last), id=identity)
        masts = tuple(Obstacle(f"mast {x:.0f}", shapely.Point(x, -2.4), "mast", height=7) for x in self.masts)
        return project(*tracks, objects=Objects.of(items.values()), obstacles=masts)

    def _track(self, name, rails, first, last, start, breaks):
        line, length, whole = shapely.LineString(ENDS[rails]), abs(last - first), self.lengths[rails]
        low, high = sorted((first, last))
        levels = []
        for at in {first, last, *([self.summit] if rails in "12" and low < self.summit < high else [])}:
            beyond = line.interpolate(at).x - self.summit
            levels.append(ProfilePoint(abs(at - first), 50 + self.falls[beyond > 0] * beyond / 1000))
        speeds = [
            SpeedRange(*sorted(abs(min(max(at, low), high) - first) for at in ends), speed)
            for ends, speed in zip([(0, whole / 2), (whole / 2, whole)], self.speeds[rails], strict=True)
            if speed and ends[0] < high and ends[1] > low
        ]
        position = {"1": TrackPosition.RIGHT, "2": TrackPosition.LEFT}.get(rails, TrackPosition.SINGLE)
        jumps = [
            MileageBreak(length * 0.4, Mileage(start + length)),
            MileageBreak(length * 0.6, Mileage(start + length * 1.1)),
        ]
        return track(
            name,
            [line.interpolate(at).coords[0] for at in (first, last)],
            start=start,
            breaks=jumps if breaks else (),
            profile=Profile.from_points(sorted(levels, key=lambda point: point.distance)),
            speeds=tuple(sorted(speeds)),
            role=self.siding if rails == "S" else TrackRole.MAIN,
            position=_OTHER_TRACK.get(position, position) if last < first else position,
        )


def _redrawn(item, rails, first, last):
    low, high = sorted((first, last))
    near, far = sorted(abs(min(max(at, low), high) - first) for at in item.span)
    changes = {"end": far} if isinstance(item, Extent) else {}
    if last < first and item.facing:
        changes["direction"] = item.facing.opposite
    elif last < first and item.value("side"):
        changes["side"] = item.side.opposite
    return replace(item, position=Position(rails, near), **changes)
