"""The pictures of the corpus for denoising, as each kind of model meets them."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from chain import planes_of
from numpy.random import Generator
from numpy.typing import NDArray
from samples import REACH, Picture, Sampler, shot_limits

CLEAN_SHARE = 0.3


def video_window(number: int, random: Generator) -> list[int | None]:
    shot = shot_limits(random)
    offsets = range(-REACH, REACH + 1)
    return [(number + offset) // 2 if offset in shot else None for offset in offsets]


def film_window(number: int, random: Generator) -> list[int | None]:
    """As `windowOf` in zig/src/common/denoise.zig."""
    before, after = (
        None if chance < 0.03 else number + (-2 * side if chance < 0.06 else side)
        for side, chance in zip((-1, 1), random.random(2))
    )
    return [None, before, before, number, number, after, after]


def told(
    labels: NDArray[np.float64], chroma: bool, random: Generator
) -> tuple[int, tuple[int, int]]:
    """What the meter might say, with its errors. It sees noise in some clean pictures too, and
    too much where crosstalk follows the detail."""
    level = max(labels[int(chroma)], random.uniform(0.3, 0.9)) * np.exp(
        random.normal(0.05 + 0.5 * labels[3], 0.25)
    )
    coding, crosstalk = np.rint(16 * np.clip(labels[2:] + random.normal(0, 0.12, 2), 0, 1))
    return int(np.clip(10 * level, 1, 255)), (int(coding), int(crosstalk))


def load_noisy(folder: Path, sampler: Sampler, is_film: bool, is_chroma: bool) -> list[Picture]:
    """Two pictures of each scene."""
    random, name = np.random.default_rng(1), "film" if is_film else "video"
    pictures: list[Picture] = []
    for path in sorted(folder.glob("[0-9]*.npz")):
        batch = np.load(path)
        for packed, wanted, labels in zip(batch[name], batch["truth"], batch[f"{name}_labels"]):
            # The meter keeps most clean pictures from these models.
            if labels[int(is_chroma)] < 0.3 and random.random() > CLEAN_SHARE:
                continue
            planes, truths, scene = planes_of(packed), planes_of(wanted), len(pictures) // 2
            for field in REACH + random.integers(3) + np.arange(2):
                numbers = (film_window if is_film else video_window)(field, random)
                plane = random.integers(1, 3) * is_chroma
                luma, own = (
                    [None if number is None else planes[index][number] for number in numbers]
                    for index in (0, plane)
                )
                picture = Picture(luma, field % 2, truths[0][field - REACH], scene)
                picture = sampler.repaired(picture, is_film)
                if is_chroma:
                    truth = truths[plane][field - REACH]
                    picture = replace(picture, frames=own, truth=truth, luma=picture.frames)
                noise, kind = told(labels, is_chroma, random)
                pictures.append(replace(picture, noise=noise, kind=kind))
    return pictures
