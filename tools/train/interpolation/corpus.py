"""Makes the corpus: scenes, and what is left of them after interlacing and MPEG-2."""

import argparse
from pathlib import Path
from typing import TypeVar

import numpy as np
from footage import Bytes, Clip, ffmpeg, load_clips
from scenes import HEIGHT, LENGTH, WIDTH, Floats, scene

Planes = TypeVar("Planes", Bytes, Floats)

SEED = 1
BATCH = 20
BATCHES, FIRST_STEADY = 200, 160
# The pictures that have three fields on either side.
MIDDLE = slice(3, LENGTH - 3)
RAW = ("-f", "rawvideo", "-pix_fmt", "yuv420p")


def low_passed(pictures: Bytes) -> Bytes:
    """The vertical filter of an interlaced camera."""
    rows = np.pad(pictures.astype(np.uint16), ((0, 0), (0, 0), (1, 1), (0, 0)), "edge")
    return ((rows[:, :, :-2] + 2 * rows[:, :, 1:-1] + rows[:, :, 2:] + 2) // 4).astype(np.uint8)


def interlaced(pictures: Planes) -> Planes:
    frames = pictures[:, 0::2].copy()
    frames[:, :, 1::2] = pictures[:, 1::2, 1::2]
    return frames


def through_mpeg2(frames: Bytes, quantiser: int) -> Bytes:
    padded = np.pad(frames, ((0, 0), (0, 0), (0, HEIGHT // 2), (0, 0)), constant_values=128)
    coded = ffmpeg(
        *(*RAW, "-s", f"{WIDTH}x{HEIGHT}", "-i", "-", "-vf", "setfield=tff"),
        *("-c:v", "mpeg2video", "-flags", "+ilme+ildct+bitexact", "-threads", "1", "-g", "15"),
        *("-bf", "2", "-q:v", str(quantiser), "-f", "mpeg2video", "-"),
        stdin=padded.tobytes(),
    )
    raw = ffmpeg("-i", "-", "-vsync", "passthrough", *RAW, "-", stdin=coded.tobytes())
    return raw.reshape(BATCH, -1, HEIGHT * 3 // 2, WIDTH)[:, :, :HEIGHT]


def is_coded(batch: int) -> bool:
    return batch % 5 in (1, 3)


def write_batch(path: Path, clips: list[Clip], number: int) -> None:
    random = np.random.default_rng([SEED, number])
    chroma, coded = number % 7 == 6, is_coded(number)
    truth = np.array([scene(clips, random, chroma, number >= FIRST_STEADY) for _ in range(BATCH)])
    if not chroma and random.random() < (0.75 if coded else 0.08):
        truth = low_passed(truth)
    frames = interlaced(truth)
    if coded:
        frames = through_mpeg2(frames, int(random.choice([2, 3, 3, 3, 4, 6])))
    np.savez(path, frames=frames, truth=truth[:, MIDDLE], chroma=chroma)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("footage", type=Path, help="a folder of clips, with manifest.tsv")
    parser.add_argument("corpus", type=Path, help="the folder to fill")
    options = parser.parse_args()
    options.corpus.mkdir(parents=True, exist_ok=True)
    clips = load_clips(options.footage)
    for number in range(BATCHES):
        write_batch(options.corpus / f"{number:03}.npz", clips, number)


if __name__ == "__main__":
    main()
