"""Makes the streams that the network learns from, and keeps their census and their truth.

usage: corpus.py FOOTAGE PROBE OUTPUT SEED STREAMS ordinary|lookalikes
"""

import ctypes
import sys
from pathlib import Path

import cv2
import numpy as np
from damage import damaged, packed, woven
from edit import programme, truth
from lookalikes import LookalikeStudio
from pictures import Dice, Picture, Plane, Size
from shots import Studio, load_footage

FRAMES = 24
STREAMS_IN_FILE = 250
SIZES = {(720, 480): 14.0, (352, 240): 36, (176, 144): 22, (96, 64): 15, (64, 48): 8, (32, 32): 5}
STUDIOS = {"ordinary": Studio, "lookalikes": LookalikeStudio}


class Probe:
    """The shared library built from zig/src/cadence_probe.zig."""

    def __init__(self, path: str) -> None:
        self.library = ctypes.CDLL(path)
        self.axes = np.zeros((4, 3), np.uint16)
        self.library.histogram_axes(self.axes.ctypes)

    def census(self, frames: list[Picture], size: Size, grey: bool) -> tuple[Plane, int]:
        pixels = np.stack([packed(frame) for frame in frames])
        counts = np.zeros((len(frames), 2, 2, int(self.axes.prod(axis=1).sum())), np.uint32)
        blocks = self.library.take_census(pixels.ctypes, *size, grey, len(frames), counts.ctypes)
        assert blocks > 0
        return counts.astype(np.int16), blocks


def example(studio: Studio, probe: Probe) -> tuple[Plane, int, Plane]:
    """The counts, the number of blocks, and the truth by frame, field order and field."""
    top_first = studio.dice.chance(0.5)
    fields = programme(studio, 2 * FRAMES, top_first)
    swapped = [fields[index ^ 1] for index in range(len(fields))]
    orders = (fields, swapped) if top_first else (swapped, fields)
    frames = [woven(a.shown, b.shown) for a, b in zip(orders[0][::2], orders[0][1::2])]
    truths = np.array([[truth(order, n) for n in range(len(order))] for order in orders], np.int8)
    counts, blocks = probe.census(
        damaged(frames, studio.dice), studio.size, studio.dice.chance(0.04)
    )
    return counts, blocks, truths.reshape(2, FRAMES, 2, 3).transpose(1, 0, 2, 3)


def main(folder: str, probe_path: str, output: str, seed: str, streams: str, kind: str) -> None:
    cv2.setNumThreads(1)
    footage, probe, dice = load_footage(Path(folder)), Probe(probe_path), Dice(int(seed))
    for part in range(int(streams) // STREAMS_IN_FILE):
        studios = (STUDIOS[kind](footage, dice, dice.pick(SIZES)) for _ in range(STREAMS_IN_FILE))
        counts, blocks, truths = zip(*(example(studio, probe) for studio in studios))
        path = Path(output) / f"{seed}-{part:03}.npz"
        np.savez(path, counts=counts, blocks=blocks, truths=truths, axes=probe.axes)
        print(path, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
