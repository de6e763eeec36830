"""Makes the streams that the network learns from, and keeps their block figures and their truth.

usage: corpus.py FOOTAGE PROBE OUTPUT FIRST_PART END_PART
"""

import sys
from pathlib import Path

import cv2
import numpy as np
from conversions import ConvertingStudio
from damage import damaged, packed, woven
from edit import programme
from faint import FaintStudio
from fields import Field, truth
from lookalikes import LookalikeStudio
from pictures import Dice, Plane
from probe import Probe
from shots import Studio, load_footage

FRAMES = 24
STREAMS_IN_PART = 100
SIZES = {(720, 480): 9.0, (352, 240): 36, (176, 144): 27, (96, 64): 15, (64, 48): 8, (32, 32): 5}
# A small face is hard to find only among many blocks.
LARGER_SIZES = {(720, 480): 14.0, (352, 240): 56, (176, 144): 30}
STUDIOS = {Studio: 41.0, LookalikeStudio: 12, FaintStudio: 28, ConvertingStudio: 19}


def swapped(fields: list[Field], start: int = 0) -> list[Field]:
    return fields[:start] + [fields[index ^ 1] for index in range(start, len(fields))]


def example(studio: Studio, probe: Probe, grey: bool) -> tuple[Plane, Plane]:
    """The figures by frame, and the truth by frame, field order and field."""
    dice = studio.dice
    top_first = dice.chance(0.5)
    fields = programme(studio, 2 * FRAMES, top_first)
    if dice.chance(0.06):
        fields = swapped(fields, 2 * dice.whole(3, FRAMES - 3))
    orders = (fields, swapped(fields)) if top_first else (swapped(fields), fields)
    frames = [woven(a.shown, b.shown) for a, b in zip(orders[0][::2], orders[0][1::2])]
    truths = np.array([[truth(order, n) for n in range(len(order))] for order in orders], np.int8)
    pixels = np.stack([packed(frame) for frame in damaged(frames, dice, studio.tape_share)])
    figures = probe.figures(pixels, studio.size, grey)
    return figures, truths.reshape(2, FRAMES, 2, -1).transpose(1, 0, 2, 3)


def main(folder: str, probe_path: str, output: str, first_part: str, end_part: str) -> None:
    cv2.setNumThreads(1)
    footage, probe = load_footage(Path(folder)), Probe(probe_path)
    for part in range(int(first_part), int(end_part)):
        dice = Dice(part)
        formats, streams = [], []
        for _ in range(STREAMS_IN_PART):
            kind, grey = dice.pick(STUDIOS), dice.chance(0.04)
            size = dice.pick(LARGER_SIZES if kind is FaintStudio else SIZES)
            formats.append((*size, grey))
            streams.append(example(kind(footage, dice, size), probe, grey))
        figures, truths = zip(*streams)
        path = Path(output) / f"{part:03}.npz"
        np.savez(path, *figures, formats=formats, truths=truths)
        print(path, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
