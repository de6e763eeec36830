"""Progressive footage for training: the `train` rows of a manifest, decoded by FFmpeg."""

import csv
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]

MOST_FRAMES = 160
MOST_LINES = 1080


@dataclass(frozen=True)
class Clip:
    """Planes as (frame, row, column)."""

    name: str
    luma: Bytes
    chroma: tuple[Bytes, Bytes]


def ffmpeg(*arguments: str, stdin: bytes = b"") -> Bytes:
    command = ["ffmpeg", "-v", "error", "-threads", "1", *arguments]
    done = subprocess.run(command, input=stdin, stdout=subprocess.PIPE, check=True)
    return np.frombuffer(done.stdout, np.uint8)


def load_clips(folder: Path) -> list[Clip]:
    """`folder/manifest.tsv` has the columns file, role, width, height and first."""
    with open(folder / "manifest.tsv", newline="") as manifest:
        rows = [row for row in csv.DictReader(manifest, delimiter="\t") if row["role"] == "train"]
    with ThreadPoolExecutor() as pool:
        return list(pool.map(partial(decode, folder), rows))


def decode(folder: Path, row: dict[str, str]) -> Clip:
    width, height = int(row["width"]) // 2 * 2, min(int(row["height"]), MOST_LINES) // 2 * 2
    shape = f"trim=start_frame={row['first']},crop={width}:{height},format=yuv420p"
    frames = ffmpeg(
        *("-i", str(folder / row["file"]), "-an", "-vf", shape, "-vsync", "passthrough"),
        *("-frames:v", str(MOST_FRAMES), "-f", "rawvideo", "-"),
    ).reshape(-1, width * height * 3 // 2)
    luma = frames[:, : width * height].reshape(-1, height, width)
    chroma = frames[:, width * height :].reshape(-1, 2, height // 2, width // 2)
    return Clip(Path(row["file"]).stem, luma, (chroma[:, 0], chroma[:, 1]))
