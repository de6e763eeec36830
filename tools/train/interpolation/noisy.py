"""The pictures of the corpus for denoising, as each kind of model meets them."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from footage import Bytes
from numpy.random import Generator
from samples import REACH, Picture, Sampler, shot_limits


def video_window(frames: Bytes, number: int, random: Generator) -> list[Bytes | None]:
    shot = shot_limits(random)
    offsets = range(-REACH, REACH + 1)
    return [frames[(number + offset) // 2] if offset in shot else None for offset in offsets]


def film_window(frames: Bytes, number: int, random: Generator) -> list[Bytes | None]:
    """As `windowOf` in zig/src/common/denoise.zig."""
    before, after = (
        None if chance < 0.03 else frames[number + (-2 * side if chance < 0.06 else side)]
        for side, chance in zip((-1, 1), random.random(2))
    )
    return [None, before, before, frames[number], frames[number], after, after]


def load_noisy(folder: Path, sampler: Sampler, is_film: bool) -> list[Picture]:
    def pictures() -> Iterator[Picture]:
        scene = 0
        for path in sorted(folder.glob("*.npz")):
            batch = np.load(path)
            chroma, scenes = bool(batch["chroma"]), batch["film" if is_film else "video"]
            for frames, truths, noise in zip(scenes, batch["truth"], batch["noise"]):
                for number, truth in enumerate(truths, REACH):
                    window = (film_window if is_film else video_window)(frames, number, random)
                    tenths = int(np.clip(10 * noise, 1, 255))
                    yield Picture(window, number % 2, truth, scene, chroma, False, tenths)
                scene += 1

    random = np.random.default_rng(1)
    return [p if p.chroma else sampler.mended(p, is_film) for p in pictures()]
