"""Draws cells from the corpus, as the library's kernels see them."""

import ctypes
import os
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import torch
from corpus import is_coded
from footage import Bytes
from numpy.random import Generator
from numpy.typing import NDArray
from tables import Tables

REACH = 3
HERE = Path(__file__).parent


@dataclass(frozen=True)
class Picture:
    """A field to interpolate. `frames` hold it and the fields up to `REACH` either side."""

    frames: list[Bytes | None]
    parity: int
    truth: Bytes
    scene: int
    chroma: bool
    coded: bool
    # To be removed, in tenths of a level.
    noise: int = 0


@dataclass(frozen=True)
class Cells:
    # The taps of each line that is made.
    lines: list[slice]
    inputs: torch.Tensor
    # By cell, tap and sample. The last taps are the bases of the lines.
    taps: torch.Tensor
    # By cell, line and sample.
    truth: torch.Tensor
    # Undoes the preference for hard cells.
    weights: torch.Tensor
    scenes: torch.Tensor


def load_corpus(folder: Path) -> list[Picture]:
    pictures: list[Picture] = []
    scene = 0
    for path in sorted(folder.glob("*.npz")):
        batch = np.load(path)
        chroma, coded = bool(batch["chroma"]), is_coded(int(path.stem))
        for frames, truths in zip(batch["frames"], batch["truth"]):
            for field, truth in enumerate(truths, REACH):
                window = [frames[near // 2] for near in range(field - REACH, field + REACH + 1)]
                pictures.append(Picture(window, field % 2, truth, scene, chroma, coded))
            scene += 1
    return pictures


def build_sampler(library: Path) -> None:
    flags = ("-OReleaseFast", "-mcpu", "native")
    command = [os.environ.get("ZIG", "zig"), "build-lib", "-dynamic", f"-femit-bin={library}"]
    command += [*flags, "--dep", "internals", f"-Mroot={HERE / 'sampler.zig'}"]
    subprocess.run(
        [*command, *flags, f"-Minternals={HERE / '../../../zig/src/internals.zig'}"], check=True
    )


def choose_cells(
    picture: Picture, count: int, random: Generator
) -> tuple[NDArray[np.uint32], NDArray[np.float32]]:
    """Prefers cells that differ from the line beside them, which is where the error is."""
    frame, missing = picture.truth, 1 - picture.parity
    steps = frame[missing::2].astype(np.float32) - frame[1 - missing :: 2]
    floor = 24 + picture.noise**2 / 4
    odds = np.sqrt((steps * steps).reshape(-1, 4) @ np.ones(4, np.float32) + floor)
    places = (np.arange(count) + random.random()) / count
    totals = np.cumsum(odds, dtype=np.float64)
    cells = np.searchsorted(totals, places * totals[-1])
    return cells.astype(np.uint32), odds.mean() / odds[cells]


def shot_limits(random: Generator) -> range:
    """The offsets of the fields that a picture may see. Now and then its shot ends nearby."""
    before, after = (random.integers(REACH) if random.random() < 0.07 else REACH for _ in "ab")
    return range(-before, after + 1)


class Native(ctypes.Structure):
    """`Picture` in sampler.zig."""

    _fields_ = (("frames", ctypes.c_void_p * (2 * REACH + 1)), ("numbers", ctypes.c_uint32 * 5))


def native(picture: Picture, shot: range = range(-REACH, REACH + 1)) -> Native:
    result = Native()
    for offset in shot:
        if (frame := picture.frames[REACH + offset]) is not None:
            result.frames[REACH + offset] = frame.ctypes.data
    height, width = picture.truth.shape
    result.numbers[:] = picture.parity, width, height, picture.noise, picture.chroma
    return result


class Sampler:
    def __init__(self, library: Path) -> None:
        self.library = ctypes.CDLL(str(library))
        pointer, size, picture = ctypes.c_void_p, ctypes.c_size_t, ctypes.POINTER(Native)
        self.library.sample.argtypes = [pointer, size, picture, pointer, size, pointer, pointer]
        self.library.mend.argtypes = [picture, ctypes.c_bool, pointer]

    def mended(self, picture: Picture, is_woven: bool) -> Picture:
        frame, frames = np.empty_like(picture.truth), picture.frames.copy()
        self.library.mend(native(picture), is_woven, frame.ctypes.data)
        frames[REACH : REACH + 1 + is_woven] = [frame] * (1 + is_woven)
        return replace(picture, frames=frames)

    def draw(self, tables: Tables, pictures: list[Picture], count: int, random: Generator) -> Cells:
        """Takes `count` cells from each picture."""
        shape, lines = (len(pictures), count), len(tables.lines)
        inputs = np.empty((*shape, tables.input_count), np.uint8)
        taps = np.empty((*shape, len(tables.taps) + lines, 4), np.uint8)
        truth, weights = np.empty((*shape, lines, 4), np.uint8), np.empty(shape, np.float32)
        file = tables.encode()
        for index, picture in enumerate(pictures):
            cells, weights[index] = choose_cells(picture, count, random)
            rows, columns = np.divmod(cells.astype(int), picture.truth.shape[1] // 4)
            by_cell = picture.truth.reshape(len(picture.truth), -1, 4)
            for line in range(lines):
                truth[index, :, line] = by_cell[abs(2 * rows + 1 - picture.parity - line), columns]
            # A noisy picture has its shot already, since it was mended within it.
            seen = native(picture) if picture.noise else native(picture, shot_limits(random))
            self.library.sample(
                *(file, len(file), seen, cells.ctypes.data, count),
                *(inputs[index].ctypes.data, taps[index].ctypes.data),
            )
        scenes = np.repeat([picture.scene for picture in pictures], count).reshape(shape)
        arrays = inputs, taps, truth, weights, scenes
        return Cells(tables.lines, *(torch.from_numpy(array).flatten(0, 1) for array in arrays))
