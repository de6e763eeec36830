"""Every feature and tap that a model which denoises may choose from."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product

from candidates import AFTER, BASE, BEFORE, OWN, TWO_AFTER, TWO_BEFORE, at, column
from candidates import candidates as for_interpolation
from tables import Feature, Point, Reference, Tables, Tap

# The references that hold a picture's even and its odd lines, counted from the missing one.
Source = tuple[Reference | None, Reference | None]
Place = tuple[int, int]

LINES = (0, -1)
WOVEN: Source = (AFTER, OWN)
UNCOMPENSATED: list[tuple[Source, Source]] = [
    ((BEFORE, None), (AFTER, None)),
    ((None, TWO_BEFORE), (None, TWO_AFTER)),
]
NEAR: list[Place] = [(0, 0), (-1, 0), (1, 0), (0, -1), (0, 1)]
# One of each pair of opposite places.
CLOSE: list[Place] = [(0, 0), (1, 0), (2, 0), (0, 1), (-1, 1), (1, 1), (0, 2)]
WIDE: list[Place] = [*product(range(1, 5), [0]), *product(range(-3, 4), (1, 2))]
WIDE += [*product(range(-1, 2), [3]), (0, 4)]


def joined(line: int, a: Source, here: Place, b: Source, there: Place) -> Iterator[Tap]:
    """The mean of two places around a sample of `line`, if the sources have their lines."""
    first, second = a[(line + here[1]) % 2], b[(line + there[1]) % 2]
    # A compensated reference has only the columns of its tile.
    if first and second and not (first.block and here[0]) and not (second.block and there[0]):
        yield Point(first, here[0], line + here[1]), Point(second, there[0], line + there[1])


def opposite(line: int, source: Source, places: list[Place]) -> list[Tap]:
    return [tap for x, y in places for tap in joined(line, source, (-x, -y), source, (x, y))]


def single(line: int, source: Source, places: list[Place]) -> list[Tap]:
    return [tap for place in places for tap in joined(line, source, place, source, place)]


def spatial_taps(line: int, picture: Source) -> list[Tap]:
    ring = [(x, y) for x, y in product(range(-1, 2), range(-2, 3)) if x or y]
    taps = opposite(line, picture, WIDE) + single(line, picture, [*ring, (-2, 0), (2, 0)])
    for y, x in product((-2, -1, 1, 2), (1, 2)):
        taps += joined(line, picture, (-x, y), picture, (x, y))
    return [tap for tap in taps if tap != BASE or picture == WOVEN]


def temporal_taps(line: int, before: Source, after: Source, places: list[Place]) -> list[Tap]:
    taps = [tap for source in (before, after) for tap in opposite(line, source, places)]
    taps += [tap for source in (before, after) for tap in single(line, source, NEAR[3:])]
    for x, y in [*NEAR, (0, -2), (0, 2)]:
        taps += joined(line, before, (x, y), after, (x, y))
    return taps


def directions(picture: Source) -> list[Feature]:
    """How much the picture changes along each direction, with and without some smoothing."""
    features = [(column(OWN, -x), column(OWN, x)) for x in (1, 2, 3)]
    features += [(at(OWN, -1, -1), at(OWN, 1, -1)), (at(OWN, 0, -1), at(OWN, 1, -1))]
    for line in LINES:
        for (x, y), middle in product(WIDE, single(line, picture, [(0, 0)])):
            if y > 2 or abs(x) > 2:
                continue
            for a, b in joined(line, picture, (-x, -y), picture, (x, y)):
                features += [((a, a), (b, b)), (middle, (a, b))]
    return features


def in_fours(
    compensated: list[Reference], features: list[Feature], lines: list[list[Tap]]
) -> Tables:
    features = list(dict.fromkeys(features))
    features += features[: -len(features) % 4]
    return Tables(compensated, features, lines[0] + lines[1], len(lines[1]))


def with_neighbours(
    picture: Source, compensated: list[Reference], features: list[Feature]
) -> Tables:
    """`compensated` has a reference from before and one from after, in turn."""
    pairs: list[tuple[Source, Source]] = [
        ((a, a), (b, b)) for a, b in zip(compensated[::2], compensated[1::2])
    ]
    lines = [spatial_taps(line, picture) for line in LINES]
    for line, taps in zip(LINES, lines):
        for before, after in pairs:
            taps += temporal_taps(line, before, after, CLOSE)
        for before, after in UNCOMPENSATED[picture == WOVEN :]:
            taps += temporal_taps(line, before, after, CLOSE)
        taps += [
            (at(a, 0, line)[0], at(b, 0, line)[0]) for a, b in zip(compensated, compensated[2:])
        ]
    features += [(at(a, 0, -1), at(b, 0, -1)) for a, b in zip(compensated[::2], compensated[1::2])]
    return in_fours(compensated, directions(picture) + features, lines)


def video(compensated: list[Reference]) -> Tables:
    return with_neighbours((None, OWN), compensated, list(for_interpolation(compensated).features))


def film(compensated: list[Reference]) -> Tables:
    """The fields two before and two after are the other pictures' of the same parity."""
    features = [
        (at(reference, 0, -1), at(OWN, 0, -1))
        for reference in (TWO_BEFORE, TWO_AFTER, *compensated)
    ]
    features += [(at(reference, 0, 0), at(AFTER, 0, 0)) for reference in (BEFORE, *compensated)]
    both = at(OWN, 0, -1)[0], at(AFTER, 0, 0)[0]
    features += [
        ((at(reference, 0, -1)[0], at(reference, 0, 0)[0]), both) for reference in compensated
    ]
    features += [(column(reference, 0), BASE) for reference in compensated]
    features += [(at(a, 0, 0), at(b, 0, 0)) for a, b in combinations(compensated, 2)]
    tables = with_neighbours(WOVEN, compensated, features)
    return replace(tables, is_woven=True)
