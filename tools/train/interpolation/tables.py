"""The tables of a model, and the file that `zig/src/common/model.zig` reads them from."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class View(NamedTuple):
    offset: int
    block: int = 0
    searched: int = 0


class Point(NamedTuple):
    view: View
    x: int
    y: int


Tap = tuple[Point, Point]
Feature = tuple[Tap, Tap]

FIXED_VIEWS = [View(0), View(-1), View(1), View(-2), View(2)]


class Layer(NamedTuple):
    shift: int
    biases: NDArray[np.int32]
    weights: NDArray[np.int8]


@dataclass(frozen=True)
class Tables:
    moved: list[View]
    features: list[Feature]
    taps: list[Tap]
    # How many of the last taps are for the field's own line, in a model that denoises.
    own_taps: int = 0
    is_woven: bool = False

    @property
    def input_count(self) -> int:
        return 2 * len(self.features) + 4 * (len(self.moved) + bool(self.own_taps))

    @property
    def lines(self) -> list[slice]:
        """The taps of the missing line, and of the own line if that is made too."""
        first = len(self.taps) - self.own_taps
        return [slice(0, first), slice(first, len(self.taps))][: 1 + bool(self.own_taps)]

    def encode(self, layers: tuple[Layer, ...] = (), rounding: int = 64) -> bytes:
        views = FIXED_VIEWS + self.moved
        taps = [tap for feature in self.features for tap in feature] + self.taps
        points = [(views.index(point.view), point.x, point.y) for tap in taps for point in tap]
        counts = [len(views), len(self.features), len(self.taps), len(layers), rounding]
        counts += [self.own_taps, self.is_woven]
        parts = [bytes(counts), np.array([*views, *points], np.int8).tobytes()]
        for shift, biases, weights in layers:
            parts += [
                bytes([len(biases), shift]),
                biases.astype("<i4").tobytes(),
                weights.tobytes(),
            ]
        return b"".join(parts)

    @staticmethod
    def decode(file: bytes) -> "Tables":
        view_count, feature_count, tap_count = file[:3]
        rows = view_count + 4 * feature_count + 2 * tap_count
        triples = np.frombuffer(file, np.int8, 3 * rows, 7).reshape(-1, 3).tolist()
        views = [View(*triple) for triple in triples[:view_count]]
        points = [Point(views[view], x, y) for view, x, y in triples[view_count:]]
        taps = list(zip(points[::2], points[1::2]))
        sides = taps[: 2 * feature_count]
        features = list(zip(sides[::2], sides[1::2]))
        moved = views[len(FIXED_VIEWS) :]
        return Tables(moved, features, taps[2 * feature_count :], file[5], bool(file[6]))
