import random

from hypothesis import given, settings
from hypothesis import strategies as st

from lineside.model.kinds import Balise, Board, CountDownBoard, MarkerBoard, Platform, RfidTag, TrackObject
from lineside.model.objects import Objects
from lineside.model.position import Direction, Position

NAMES, TRACKS = ["A", "B", "10000"], ["1", "2"]
ids, names, distances = st.integers(1, 8), st.sampled_from(NAMES), st.integers(0, 6).map(float)
common = {"id": ids, "name": names, "position": st.builds(Position, st.sampled_from(TRACKS), distances)}
objects = st.one_of(
    st.builds(Balise, **common),
    st.builds(MarkerBoard, **common, direction=st.sampled_from(Direction)),
    st.builds(CountDownBoard, **common, direction=st.just(Direction.UP), bars=st.just(2), serves=names),
    st.builds(RfidTag, **common, serves=st.none() | names),
    st.builds(Platform, **common, end=st.sampled_from([6.0, 9.0])),
)
changes = st.lists(st.tuples(st.lists(objects, max_size=4), st.lists(ids, max_size=2)), min_size=1, max_size=6)


def assert_answers_like(collection, plain, start, end):
    listed = [plain[identity] for identity in sorted(plain)]
    assert (list(collection), len(collection)) == (listed, len(listed))
    for name in NAMES:
        assert set(collection.named(name)) == {item for item in listed if item.name == name}
        assert set(collection.serving(name)) == {item for item in listed if item.value("serves") == name}
    for cls in TrackObject, Board, Balise, Platform:
        of_kind = [item for item in listed if isinstance(item, cls)]
        assert (collection.every(cls), collection.has(cls)) == (of_kind, bool(of_kind))
        for track in TRACKS:
            found = collection.on(track, cls, start, end)
            touching = [item for item in of_kind if item.span[0] <= end and item.span[1] >= start]
            assert sorted(found, key=lambda item: item.id) == [i for i in touching if i.position.track == track]
            assert found == sorted(found, key=lambda item: item.position.distance)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(changes, distances, distances)
def test_every_snapshot_answers_like_a_plain_dictionary(steps, start, length):
    snapshots = [(Objects(), {})]
    for put, remove in steps:
        collection, plain = snapshots[-1]
        kept = {identity: item for identity, item in plain.items() if identity not in remove}
        snapshots.append((collection.changed(put, remove), kept | {item.id: item for item in put}))
    last, now = snapshots[-1]
    for collection, plain in snapshots:
        assert_answers_like(collection, plain, start, start + length)
        pairs = [(plain.get(identity), now.get(identity)) for identity in sorted(plain | now)]
        assert last.changes_since(collection) == [(old, new) for old, new in pairs if old != new]
        assert (last == collection) == (now == plain)
        assert last.next_id > max(plain, default=0)
    assert last == Objects.of(now.values())


def test_a_long_row_answers_like_a_short_one():
    rng, snapshots = random.Random(1), [(Objects(), {})]

    def made(identity):
        at = Position("1", float(rng.randrange(300)))  # so that many lie at one distance
        if identity % 3:
            return Balise(id=identity, name="A", position=at)
        return Platform(id=identity, name="B", position=at, end=at.distance + rng.choice([0, 3, 40]))

    for added, removed in (900, 0), (3, 2), (500, 100), (0, 1100), (1, 0), (700, 10):
        collection, plain = snapshots[-1]
        put = [made(identity) for identity in rng.sample(range(1, 1500), added)]
        remove = rng.sample(sorted(plain), min(removed, len(plain)))
        kept = {identity: plain[identity] for identity in plain.keys() - set(remove)}
        snapshots.append((collection.changed(put, remove), kept | {item.id: item for item in put}))
    for collection, plain in snapshots:
        for length in 0, 7, 120:
            assert_answers_like(collection, plain, start := rng.randrange(300), start + length)
        for other, then in snapshots:
            pairs = [(then.get(identity), plain.get(identity)) for identity in sorted(then | plain)]
            assert collection.changes_since(other) == [(old, new) for old, new in pairs if old != new]
