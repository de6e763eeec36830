"""The tables of a model, and the file that `zig/src/common/model.zig` reads them from."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Reference(NamedTuple):
    offset: int
    block: int = 0
    searched: int = 0


class Point(NamedTuple):
    reference: Reference
    x: int
    y: int


Tap = tuple[Point, Point]
Feature = tuple[Tap, Tap]

FIXED_REFERENCES = [Reference(0), Reference(-1), Reference(1), Reference(-2), Reference(2)]


class Layer(NamedTuple):
    shift: int
    biases: NDArray[np.int32]
    weights: NDArray[np.int8]


@dataclass(frozen=True)
class Tables:
    # Those with blocks of 8 come first.
    compensated: list[Reference]
    features: list[Feature]
    taps: list[Tap]
    # How many of the last taps are for the field's own line, in a model that denoises.
    own_taps: int = 0
    is_woven: bool = False

    @property
    def input_count(self) -> int:
        return 2 * len(self.features) + self.hint_count

    @property
    def hint_count(self) -> int:
        return 4 * (len(self.compensated) + bool(self.own_taps))

    def inputs_of(self, feature: int) -> list[int]:
        """Alone, and averaged over the tile."""
        return [feature, len(self.features) + self.hint_count + feature]

    @property
    def lines(self) -> list[slice]:
        """The taps of the missing line, and of the own line if that is made too."""
        first = len(self.taps) - self.own_taps
        return [slice(0, first), slice(first, len(self.taps))][: 1 + bool(self.own_taps)]

    def encode(self, layers: tuple[Layer, ...] = (), rounding: int = 64) -> bytes:
        references = FIXED_REFERENCES + self.compensated
        taps = [tap for feature in self.features for tap in feature] + self.taps
        points = [
            (references.index(point.reference), point.x, point.y) for tap in taps for point in tap
        ]
        counts = [len(references), len(self.features), len(self.taps), len(layers), rounding]
        counts += [self.own_taps, self.is_woven]
        parts = [bytes(counts), np.array([*references, *points], np.int8).tobytes()]
        for shift, biases, weights in layers:
            parts += [
                bytes([len(biases), shift]),
                biases.astype("<i4").tobytes(),
                weights.tobytes(),
            ]
        return b"".join(parts)

    def layers_in(self, file: bytes) -> list[Layer]:
        """Of the file that these tables were decoded from."""
        at, inputs, layers = len(self.encode()), self.input_count, []
        for _ in range(file[3]):
            outputs, shift = file[at : at + 2]
            biases = np.frombuffer(file, "<i4", outputs, at + 2)
            weights = np.frombuffer(file, np.int8, outputs * inputs, at + 2 + 4 * outputs)
            layers.append(Layer(shift, biases, weights.reshape(outputs, inputs)))
            at, inputs = at + 2 + outputs * (4 + inputs), outputs
        return layers

    @staticmethod
    def decode(file: bytes) -> "Tables":
        reference_count, feature_count, tap_count = file[:3]
        rows = reference_count + 4 * feature_count + 2 * tap_count
        triples = np.frombuffer(file, np.int8, 3 * rows, 7).reshape(-1, 3).tolist()
        references = [Reference(*triple) for triple in triples[:reference_count]]
        points = [
            Point(references[reference], x, y) for reference, x, y in triples[reference_count:]
        ]
        taps = list(zip(points[::2], points[1::2]))
        sides = taps[: 2 * feature_count]
        features = list(zip(sides[::2], sides[1::2]))
        compensated = references[len(FIXED_REFERENCES) :]
        return Tables(compensated, features, taps[2 * feature_count :], file[5], bool(file[6]))
