"""Every feature and tap that a model may choose from."""

from itertools import combinations

from tables import FIXED_REFERENCES, Feature, Point, Reference, Tables, Tap

OWN, BEFORE, AFTER, TWO_BEFORE, TWO_AFTER = FIXED_REFERENCES
SIDES = (-1, 1)


def at(reference: Reference, x: int, y: int) -> Tap:
    return Point(reference, x, y), Point(reference, x, y)


def across(reference: Reference, x: int, y: int) -> Tap:
    """The mean of two points on opposite sides of the missing sample."""
    return Point(reference, -x, -y), Point(reference, x, y)


def mean(a: Tap, b: Tap) -> Tap:
    return a[0], b[0]


def column(reference: Reference, x: int) -> Tap:
    return mean(at(reference, x, -1), at(reference, x, 1))


BASE = across(OWN, 0, 1)


def spatial() -> tuple[list[Feature], list[Tap]]:
    features = [(at(OWN, x, -1), at(OWN, -x, 1)) for x in range(-3, 4)]
    features += [(BASE, across(OWN, 0, 3)), (column(OWN, -1), column(OWN, 1))]
    features += [(BASE, mean(at(OWN, -1, y), at(OWN, 1, y))) for y in SIDES]
    for y in SIDES:
        features += [(at(OWN, 0, y), at(OWN, x, 3 * y)) for x in (-2, 0, 2)]
        features += [(at(OWN, 0, y), at(OWN, 1, y)), (at(OWN, 0, y), at(OWN, 1, -y))]
        features += [(at(OWN, 0, y), mean(at(OWN, 0, -y), at(OWN, 0, 3 * y)))]
        features += [(BASE, across(OWN, y, 1))]
    taps = [across(OWN, x, 1) for x in (-4, -3, -2, -1, 1, 2, 3, 4)]
    taps += [across(OWN, x, 3) for x in (-3, -1, 0, 1, 3)] + [across(OWN, 0, 5)]
    taps += [at(OWN, x, y) for x in range(-2, 3) for y in SIDES]
    taps += [at(OWN, 0, 3 * y) for y in SIDES]
    return features, taps


def uncompensated() -> tuple[list[Feature], list[Tap]]:
    both = {y: mean(at(BEFORE, 0, y), at(AFTER, 0, y)) for y in (-2, 0, 2)}
    features = [(both[0], BASE)] + [(both[0], at(OWN, 0, y)) for y in SIDES]
    features += [(at(BEFORE, x, 0), at(AFTER, -x, 0)) for x in range(-2, 3)]
    features += [(at(BEFORE, 0, 2 * y), at(AFTER, 0, -2 * y)) for y in SIDES]
    features += [(mean(at(TWO_BEFORE, 0, y), at(TWO_AFTER, 0, y)), at(OWN, 0, y)) for y in SIDES]
    taps = list(both.values())
    for near, far in ((BEFORE, TWO_BEFORE), (AFTER, TWO_AFTER)):
        features += [(at(near, 0, 0), BASE), (at(near, 0, 0), across(near, 0, 2))]
        features += [(across(near, 0, 2), BASE), (across(far, 0, 1), BASE)]
        features += [(at(far, 0, y), at(OWN, 0, y)) for y in SIDES]
        features += [(mean(at(near, 0, 0), at(near, 0, 2 * y)), at(OWN, 0, y)) for y in SIDES]
        taps += [at(near, 0, 0), across(near, 0, 2), across(near, 0, 4), across(far, 0, 1)]
        taps += [across(near, 1, 0)]
    return features, taps


def compensated(reference: Reference) -> tuple[list[Feature], list[Tap]]:
    middle = at(reference, 0, 0)
    features = [(middle, BASE), (across(reference, 0, 1), BASE), (middle, across(reference, 0, 2))]
    features += [
        (mean(at(reference, 0, -1), at(OWN, 0, 1)), mean(at(reference, 0, 1), at(OWN, 0, -1)))
    ]
    for side in SIDES:
        features += [(at(reference, 0, side), at(OWN, 0, side)), (middle, at(OWN, 0, side))]
        features += [(at(reference, 0, 3 * side), at(OWN, 0, 3 * side))]
        features += [(middle, at(reference, 0, 2 * side))]
    taps = [at(reference, 0, y) for y in range(-2, 3)]
    return features, [
        *taps,
        across(reference, 0, 1),
        across(reference, 0, 2),
        across(reference, 0, 3),
        across(reference, 0, 4),
    ]


def candidates(references: list[Reference]) -> Tables:
    parts = [spatial(), uncompensated(), *map(compensated, references)]
    features = [feature for part, _ in parts for feature in part]
    taps = [tap for _, part in parts for tap in part]
    for a, b in combinations(references, 2):
        opposite = (a.offset, a.searched, a.block) == (-b.offset, -b.searched, b.block)
        if opposite or abs(a.offset) == abs(b.offset) == 1 or abs(a.offset - b.offset) == 1:
            features.append((at(a, 0, 0), at(b, 0, 0)))
        if opposite:
            both = {y: mean(at(a, 0, y), at(b, 0, y)) for y in range(-2, 3)}
            features += [(both[y], at(OWN, 0, y)) for y in SIDES]
            taps += both.values()
    # Features come in fours.
    return Tables(references, features + features[: -len(features) % 4], taps)


def fewest() -> Tables:
    """With only four of each, thinning favours one side in time. These treat both alike."""
    before, after = at(BEFORE, 0, 0), at(AFTER, 0, 0)
    both, beyond = mean(before, after), mean(at(BEFORE, 0, -2), at(AFTER, 0, 2))
    features = [(at(OWN, 0, -1), at(OWN, 0, 1)), (before, after), (both, BASE), (both, beyond)]
    taps = [across(OWN, 0, 3), both, across(BEFORE, 0, 2), across(AFTER, 0, 2)]
    return Tables([], features, taps)
