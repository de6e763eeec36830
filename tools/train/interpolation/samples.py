"""Draws cells from the corpus, as the library's kernels see them."""

import ctypes
import os
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np
import torch
from chain import planes_of
from corpus import is_coded, is_in_colour, is_plain
from footage import Bytes
from numpy.random import Generator
from numpy.typing import NDArray
from tables import Tables

REACH, TILE_SIZE, CELL_WIDTH = 3, 16, 8
TILE_FEATURES = 20
Sample = TypeVar("Sample", np.uint8, np.float32)
HERE = Path(__file__).parent


@dataclass(frozen=True)
class Picture:
    """A field to interpolate. `frames` hold it and the fields up to `REACH` either side."""

    frames: list[Bytes | None]
    parity: int
    truth: Bytes
    scene: int
    # For chroma: the frames of its luma, in which motion is searched.
    luma: list[Bytes | None] | None = None
    # To be removed, in tenths of a level.
    noise: int = 0
    # In sixteenths: the share of that which an encoder made, and whether it was composite.
    kind: tuple[int, int] = (0, 0)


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


def load_corpus(folder: Path, shares: tuple[float, float, float], clean: float) -> list[Picture]:
    """Keeps `shares` of the scenes of luma, of chroma and of plain luma, and `clean` of those without
    MPEG-2 damage."""
    random = np.random.default_rng(1)
    pictures: list[Picture] = []
    for path in sorted(folder.glob("[0-9]*.npz")):
        batch, number = np.load(path), int(path.stem)
        is_chroma = is_in_colour(number)
        share = shares[2 if is_plain(number) else is_chroma] * (1 if is_coded(number) else clean)
        for packed, wanted in zip(batch["frames"], batch["truth"]) if share else ():
            if random.random() >= share:
                continue
            planes, truths = (planes_of(x) if is_chroma else [x.copy()] for x in (packed, wanted))
            plane, scene = random.integers(1, 3) * is_chroma, len(pictures) // len(wanted)
            for field, truth in enumerate(truths[plane], REACH):
                numbers = [near // 2 for near in range(field - REACH, field + REACH + 1)]
                window: list[Bytes | None] = [planes[plane][number] for number in numbers]
                luma: list[Bytes | None] = [planes[0][number] for number in numbers]
                pictures.append(Picture(window, field % 2, truth, scene, luma if plane else None))
    return pictures


def build_sampler(library: Path) -> None:
    flags = ("-OReleaseFast", "-mcpu", "native")
    command = [os.environ.get("ZIG", "zig"), "build-lib", "-dynamic", f"-femit-bin={library}"]
    command += [*flags, "--dep", "internals", f"-Mroot={HERE / 'sampler.zig'}"]
    subprocess.run(
        [*command, *flags, f"-Minternals={HERE / '../../../zig/src/internals.zig'}"], check=True
    )


def by_tile(rows: NDArray[Sample]) -> NDArray[Sample]:
    """The cells of a field, a tile at a time."""
    tiles = rows.reshape(-1, TILE_SIZE // 2, rows.shape[1] // TILE_SIZE, TILE_SIZE)
    return tiles.swapaxes(1, 2).reshape(-1, CELL_WIDTH)


def choose_cells(
    picture: Picture, count: int, random: Generator
) -> tuple[NDArray[np.uint32], NDArray[np.float32]]:
    """Prefers cells that differ from the line beside them, which is where the error is."""
    frame, missing = picture.truth, 1 - picture.parity
    steps = frame[missing::2].astype(np.float32) - frame[1 - missing :: 2]
    floor = 48 + picture.noise**2 / 2
    odds = np.sqrt(by_tile(steps * steps) @ np.ones(CELL_WIDTH, np.float32) + floor)
    places = (np.arange(count) + random.random()) / count
    totals = np.cumsum(odds, dtype=np.float64)
    cells = np.searchsorted(totals, places * totals[-1])
    return cells.astype(np.uint32), odds.mean() / odds[cells]


def shot_limits(random: Generator) -> range:
    """The offsets of the fields that a picture may see. Now and then its shot ends nearby."""
    before, after = (random.integers(REACH) if random.random() < 0.1 else REACH for _ in "ab")
    return range(-before, after + 1)


class Native(ctypes.Structure):
    """`Picture` in sampler.zig."""

    _fields_ = (
        ("frames", ctypes.c_void_p * (2 * REACH + 1)),
        ("luma", ctypes.c_void_p * (2 * REACH + 1)),
        ("numbers", ctypes.c_uint32 * 7),
    )


def native(picture: Picture, shot: range = range(-REACH, REACH + 1)) -> Native:
    result = Native()
    for offset in shot:
        if (frame := picture.frames[REACH + offset]) is not None:
            result.frames[REACH + offset] = frame.ctypes.data
        if (frame := (picture.luma or picture.frames)[REACH + offset]) is not None:
            result.luma[REACH + offset] = frame.ctypes.data
    height, width = picture.truth.shape
    result.numbers[:] = (
        picture.parity,
        width,
        height,
        bool(picture.luma),
        picture.noise,
        *picture.kind,
    )
    return result


class Sampler:
    def __init__(self, library: Path) -> None:
        self.library = ctypes.CDLL(str(library))
        pointer, size, picture = ctypes.c_void_p, ctypes.c_size_t, ctypes.POINTER(Native)
        self.library.sample.argtypes = [pointer, size, picture, pointer, size, pointer, pointer]
        self.library.repair.argtypes = [picture, ctypes.c_bool, pointer]

    def tiles(self, planes: list[Bytes], seed: int, count: int) -> NDArray[np.float32]:
        """The noise meter's features, for tiles of the middle one of three planes."""
        features = np.empty((count, TILE_FEATURES), np.float32)
        three = (ctypes.c_void_p * 3)(*(plane.ctypes.data for plane in planes))
        made = self.library.describe_tiles(
            three, *planes[1].shape[::-1], seed, count, features.ctypes
        )
        return features[:made]

    def repaired(self, picture: Picture, is_woven: bool) -> Picture:
        frame, frames = np.empty_like(picture.truth), picture.frames.copy()
        self.library.repair(native(picture), is_woven, frame.ctypes.data)
        frames[REACH : REACH + 1 + is_woven] = [frame] * (1 + is_woven)
        return replace(picture, frames=frames)

    def draw(self, tables: Tables, pictures: list[Picture], count: int, random: Generator) -> Cells:
        """Takes `count` cells from each picture."""
        shape, lines = (len(pictures), count), len(tables.lines)
        inputs = np.empty((*shape, tables.input_count), np.uint8)
        taps = np.empty((*shape, len(tables.taps) + lines, CELL_WIDTH), np.uint8)
        truth = np.empty((*shape, lines, CELL_WIDTH), np.uint8)
        weights = np.empty(shape, np.float32)
        file = tables.encode()
        for index, picture in enumerate(pictures):
            cells, weights[index] = choose_cells(picture, count, random)
            missing = np.arange(1 - picture.parity, len(picture.truth), 2)
            for line in range(lines):
                truth[index, :, line] = by_tile(picture.truth[abs(missing - line)])[cells]
            # A noisy picture has its shot already, since it was repaired within it.
            seen = native(picture) if picture.noise else native(picture, shot_limits(random))
            self.library.sample(
                *(file, len(file), seen, cells.ctypes.data, count),
                *(inputs[index].ctypes.data, taps[index].ctypes.data),
            )
        scenes = np.repeat([picture.scene for picture in pictures], count).reshape(shape)
        arrays = inputs, taps, truth, weights, scenes
        return Cells(tables.lines, *(torch.as_tensor(array).flatten(0, 1) for array in arrays))
