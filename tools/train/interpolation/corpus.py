"""Makes the corpus for interpolation: scenes, and what is left of them after interlacing and MPEG-2."""

import argparse
import multiprocessing
from collections.abc import Callable
from pathlib import Path

import numpy as np
from chain import coded, interlaced, low_passed, luma, mpeg2, to_bytes
from colour_scenes import as_delivered, colour_scene
from footage import Bytes, Clip, load_clips
from numpy.random import Generator
from scenes import HEIGHT, LENGTH, WIDTH, plain_scene, scene

SEED = 1
BATCH, BATCHES = 20, 600
# The pictures that have three fields on either side.
MIDDLE = slice(3, LENGTH - 3)
# Loaded once, and shared with the processes that write the batches.
CLIPS: list[Clip] = []


def is_coded(batch: int) -> bool:
    return batch % 5 in (1, 3)


def is_plain(batch: int) -> bool:
    """Those have only luma, and none of the camera's and the tape's faults."""
    return batch % BATCHES >= BATCHES * 2 // 3


def is_in_colour(batch: int) -> bool:
    """Those are for the models of chroma. The rest have only luma."""
    return batch % 4 == 3 and not is_plain(batch)


def in_luma(random: Generator, plain: bool) -> Bytes:
    return plain_scene(CLIPS, random) if plain else scene(CLIPS, random, random.random() < 0.2)


def in_colour(random: Generator) -> Bytes:
    is_whole = random.random() < 0.25
    clip = CLIPS[random.integers(len(CLIPS))]
    pictures = as_delivered(clip, random) if is_whole else colour_scene(CLIPS, random)
    if random.random() < 0.08:
        # Colour can move where luma does not, and then the luma's vectors are wrong for it.
        luma(pictures)[:] = luma(pictures)[0] if random.random() < 0.5 else 128
    if random.random() < 0.3:
        pictures += random.standard_normal(pictures.shape, np.float32) * random.uniform(0.2, 1.2)
    return to_bytes(pictures)


def add_dropouts(scenes: Bytes, random: Generator) -> None:
    """A streak in one field is no detail for the fields around it."""
    for frames in scenes:
        for _ in range(random.integers(2, 12) if random.random() < 0.15 else 0):
            frame, y, x = random.integers((len(frames), HEIGHT, WIDTH - 40))
            frames[frame, y, x : x + random.integers(40, 200)] = random.choice([16, 235, 235, 250])


def write_batch(path: Path, number: int) -> None:
    random = np.random.default_rng([SEED, number])
    if is_in_colour(number):
        truth = np.array([in_colour(random) for _ in range(BATCH)])
    else:
        truth = np.array([in_luma(random, is_plain(number)) for _ in range(BATCH)])
        if random.random() < (0.75 if is_coded(number) else 0.08):
            truth = low_passed(truth)
    frames = interlaced(truth)
    if is_coded(number):
        rows = frames.shape[2]
        padding = ((0, 0), (0, 0), (0, HEIGHT * 3 // 2 - rows), (0, 0))
        encoder = mpeg2(int(random.choice([2, 3, 3, 3, 4, 6])))
        frames = coded(np.pad(frames, padding, constant_values=128), encoder)[:, :, :rows]
    frames = frames.copy()
    if not is_plain(number):
        add_dropouts(frames, random)
    np.savez(path, frames=frames, truth=truth[:, MIDDLE])


def fill(description: str | None, write: Callable[[Path, int], None], batches: int) -> None:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("footage", type=Path, help="a folder of clips, with manifest.tsv")
    parser.add_argument("corpus", type=Path, help="the folder to fill")
    parser.add_argument("--batches", type=int, default=batches, help=f"of {BATCH} scenes each")
    options = parser.parse_args()
    options.corpus.mkdir(parents=True, exist_ok=True)
    CLIPS.extend(load_clips(options.footage))
    work = [(options.corpus / f"{number:04}.npz", number) for number in range(options.batches)]
    with multiprocessing.get_context("fork").Pool() as pool:
        pool.starmap(write, work, 1)


if __name__ == "__main__":
    fill(__doc__, write_batch, BATCHES)
