"""Carries the notes and photos of obstacles, and the obstacles placed by hand, over to a new survey."""

from dataclasses import replace

import shapely

from lineside.language import tr
from lineside.model.project import Project
from lineside.model.survey.obstacle import Obstacle

_SAME_PLACE = 1.0  # metres between two surveys' outlines of one thing
_NAMESAKE = 10.0  # metres within which a lone namesake is the same thing


def carry_obstacles(old: Project, new: tuple[Obstacle, ...], notes: list[str]) -> tuple[Obstacle, ...]:
    """Return a new survey's obstacles with the old ones' notes and photos, followed by the old that are kept.

    One with a note or photos that has no successor is kept, and `notes` is told so.
    """
    result = [item.without_notes() for item in new]
    kept = [item for item in old.obstacles if item.by_hand]
    if len(kept) < len(old.obstacles):
        notes.append(tr("The new survey's obstacles replace the old. Those drawn by hand are kept."))
    noted = [item for item in old.obstacles if not item.by_hand and (item.note or old.photos_of_obstacle(item))]
    tree = shapely.STRtree([item.geometry for item in new] if noted else [])
    taken: set[int] = set()
    for item in noted:
        near = {index: new[index] for index in tree.query(item.geometry, "dwithin", _NAMESAKE).tolist()}
        if (index := _successor(item, near)) is None or index in taken:
            kept.append(item)
            text = tr(
                "{name} is not in the new survey, but is kept for its note or photos. Delete it if it is gone.",
                name=item.name or tr("Obstacle"),
            )
            notes.append(text)
        else:
            taken.add(index)
            result[index] = replace(result[index], note=item.note, photo_key=item.photo_key)
    return (*result, *kept)


def _successor(item: Obstacle, near: dict[int, Obstacle]) -> int | None:
    """Return the key of the nearby obstacle that is the same thing: by its place, or else by its name."""
    apart = {index: item.geometry.hausdorff_distance(other.geometry) for index, other in near.items()}
    if same := [index for index in near if apart[index] <= _SAME_PLACE]:
        return min(same, key=lambda index: (near[index].name != item.name, apart[index], index))
    namesakes = [index for index, other in near.items() if item.name and other.name == item.name]
    return namesakes[0] if len(namesakes) == 1 else None
