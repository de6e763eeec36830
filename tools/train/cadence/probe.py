"""The shared library built from probe.zig."""

import ctypes

import numpy as np
from pictures import Plane, Size


class Probe:
    def __init__(self, path: str) -> None:
        self.library = ctypes.CDLL(path)

    def figures(self, pixels: Plane, size: Size, grey: bool) -> Plane:
        """Of each packed frame."""
        figures = np.zeros((len(pixels), self.library.figures_length(*size, grey)), np.uint32)
        self.library.measure_frames(pixels.ctypes, *size, grey, len(pixels), figures.ctypes)
        return figures

    def inputs(self) -> tuple[list[list[int]], list[int]]:
        """The axes of each histogram, and the lengths of an outline and of strides."""
        axes = np.zeros((5, 3), np.uint16)
        lengths = np.zeros(2, np.uint16)
        self.library.describe_inputs(axes.ctypes, lengths.ctypes)
        return axes.tolist(), lengths.tolist()

    def read(self, figures: Plane, size: Size, grey: bool) -> tuple[Plane, Plane, Plane, int]:
        """The counts, the outlines and the strides, all by frame, and the number of blocks."""
        axes, lengths = self.inputs()
        counts = np.empty((len(figures), 2, 2, np.prod(axes, axis=1).sum()), np.uint32)
        outlines = np.empty((len(figures), 2, 2, 2, lengths[0]), np.float32)
        strides = np.empty((len(figures), lengths[1]), np.float32)
        blocks = self.library.read_figures(
            figures.ctypes,
            *size,
            grey,
            len(figures),
            counts.ctypes,
            outlines.ctypes,
            strides.ctypes,
        )
        assert blocks > 0
        return counts, outlines, strides, blocks

    def evidence(self, figures: Plane, size: Size) -> Plane:
        """The classifier's, as bytes, by frame."""
        found = np.zeros((len(figures), self.library.evidence_size()), np.uint8)
        assert self.library.classify_frames(figures.ctypes, *size, len(figures), found.ctypes) & 1
        return found

    def decide(self, found: Plane, rate: Plane, flag: str, is_film: bool, costs: Plane) -> Plane:
        """For each output: its frame, its parity, its partner's frame, its cadence, and four weights."""
        decisions = np.zeros((2 * len(found), 8), np.int32)
        rate, costs = rate.astype(np.uint32), costs.astype(np.float32)
        count = self.library.decide_frames(
            found.ctypes,
            len(found),
            rate.ctypes,
            ord(flag),
            is_film,
            costs.ctypes,
            decisions.ctypes,
        )
        return decisions[:count]
