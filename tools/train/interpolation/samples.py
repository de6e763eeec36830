"""Draws cells from the corpus, as the library's kernels see them."""

import ctypes
import os
import subprocess
from dataclasses import dataclass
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

    frames: list[Bytes]
    parity: int
    truth: Bytes
    scene: int
    chroma: bool
    coded: bool


@dataclass(frozen=True)
class Cells:
    inputs: torch.Tensor
    # By cell, tap and sample. The last tap is the base.
    taps: torch.Tensor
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
    command += [*flags, "--dep", "render", f"-Mroot={HERE / 'sampler.zig'}"]
    subprocess.run(
        [*command, *flags, f"-Mrender={HERE / '../../../zig/src/training.zig'}"], check=True
    )


def choose_cells(
    picture: Picture, count: int, random: Generator
) -> tuple[NDArray[np.uint32], NDArray[np.float32]]:
    """Prefers cells that differ from the line beside them, which is where the error is."""
    frame, missing = picture.truth, 1 - picture.parity
    steps = frame[missing::2].astype(np.float32) - frame[1 - missing :: 2]
    odds = np.sqrt((steps * steps).reshape(-1, 4) @ np.ones(4, np.float32) + 24)
    places = (np.arange(count) + random.random()) / count
    totals = np.cumsum(odds, dtype=np.float64)
    cells = np.searchsorted(totals, places * totals[-1])
    return cells.astype(np.uint32), odds.mean() / odds[cells]


def shot_limits(random: Generator) -> range:
    """The offsets of the fields that a picture may see. Now and then its shot ends nearby."""
    before, after = (random.integers(REACH) if random.random() < 0.07 else REACH for _ in "ab")
    return range(-before, after + 1)


class Sampler:
    def __init__(self, library: Path) -> None:
        self.sample = ctypes.CDLL(str(library)).sample
        pointer, size, number = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_uint32
        self.sample.argtypes = [
            pointer,
            size,
            pointer,
            *[number] * 3,
            pointer,
            size,
            *[pointer] * 2,
        ]

    def draw(self, tables: Tables, pictures: list[Picture], count: int, random: Generator) -> Cells:
        """Takes `count` cells from each picture."""
        shape = len(pictures), count
        inputs = np.empty((*shape, tables.input_count), np.uint8)
        taps = np.empty((*shape, len(tables.taps) + 1, 4), np.uint8)
        truth, weights = np.empty((*shape, 4), np.uint8), np.empty(shape, np.float32)
        file = tables.encode()
        for index, picture in enumerate(pictures):
            cells, weights[index] = choose_cells(picture, count, random)
            truth[index] = picture.truth[1 - picture.parity :: 2].reshape(-1, 4)[cells]
            shot = shot_limits(random)
            window = enumerate(picture.frames, -REACH)
            frames = [frame.ctypes.data if offset in shot else 0 for offset, frame in window]
            addresses = np.array(frames, np.uintp)
            height, width = picture.truth.shape
            self.sample(
                *(file, len(file), addresses.ctypes.data, picture.parity, width, height),
                *(cells.ctypes.data, count, inputs[index].ctypes.data, taps[index].ctypes.data),
            )
        scenes = np.repeat([picture.scene for picture in pictures], count).reshape(shape)
        arrays = inputs, taps, truth, weights, scenes
        return Cells(*(torch.from_numpy(array).flatten(0, 1) for array in arrays))
