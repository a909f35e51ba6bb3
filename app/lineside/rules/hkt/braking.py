"""Look-ups in the user's braking tables."""

from collections.abc import Iterable

from lineside.model.survey.braking import Brake, BrakingDistance
from lineside.rules.hkt import SPEEDS
from lineside.rules.limits import at_least, at_most

Band = tuple[Brake, float, float]


class BrakingTables:
    """The project's braking distances, looked up by brake, gradient and target speed."""

    def __init__(self, distances: Iterable[BrakingDistance]) -> None:
        self._bands: dict[Band, list[BrakingDistance]] = {}
        self._needs: dict[tuple[Brake, float, float], dict[float, float]] = {}
        for each in distances:
            self._bands.setdefault((each.brake, each.steepest, each.gentlest), []).append(each)

    def bands(self, brake: Brake, gradient: float) -> list[Band]:
        """The gradient bands that hold a gradient: two on their common edge.

        A climb beyond the last band takes that one, which errs on the safe side.
        """
        own = [band for band in self._bands if band[0] is brake]
        gradient = min(gradient, max((band[2] for band in own), default=gradient))
        return [band for band in own if at_least(gradient, band[1]) and at_most(gradient, band[2])]

    def needs(self, brake: Brake, gradient: float, target: float) -> dict[float, float]:
        """The distance down to `target` or less, from each speed that the table gives. Of two bands, the longer."""
        key = brake, gradient, target
        if key not in self._needs:
            bands = [self._bands[band] for band in self.bands(brake, gradient)]
            found = {speed: 0.0 for speed in SPEEDS if at_most(speed, target)}
            for speed in SPEEDS[len(found) :]:
                options = [
                    [each for each in band if each.from_speed == speed and each.to_speed <= target] for band in bands
                ]
                if options and all(options):
                    found[speed] = max(max(rows, key=lambda each: each.to_speed).distance for rows in options)
            self._needs[key] = found
        return self._needs[key]
