"""Makes the corpus for denoising: colour scenes, and what the chain from a camera to a file leaves of them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from chain import (
    Wire,
    banded,
    chroma,
    coded,
    drawn_encoder,
    interlaced,
    luma,
    measured,
    noise_for,
    slid,
    smeared,
    to_bytes,
)
from colour_scenes import as_delivered, colour_scene, foliage, gradients
from corpus import BATCH, CLIPS, MIDDLE, fill
from footage import Bytes
from numpy.random import Generator
from scenes import HEIGHT, LENGTH, WIDTH, Floats

SEED = 2
BATCHES = 280


@dataclass(frozen=True)
class Recording:
    truth: Floats
    # With its lines' jitter, which is taken out before the networks.
    shaken: Floats
    noisy: Floats
    wire: Wire | None


def recorded(pictures: Floats, random: Generator) -> Recording:
    kind = random.choice(["clean", "noisy", "tape", "composite"], p=[0.38, 0.2, 0.25, 0.17])
    has_wire = kind == "composite" or (kind == "tape" and random.random() < 0.15)
    for plane in chroma(pictures) if has_wire or (kind == "tape" and random.random() < 0.4) else []:
        plane[:] = banded(plane, 0, random.uniform(0.07, 0.16))
    if kind == "tape" or random.random() < 0.1:
        luma(pictures)[:] = smeared(luma(pictures), random.uniform(1.5, 3.5))
    shaken = pictures.copy()
    wobbles = kind == "tape" and random.random() < 0.65
    if wobbles:
        # A slow sway is undone after the networks, so to them it is part of the picture.
        strength = random.uniform(0.3, 1.3)
        turns = np.arange(HEIGHT) / random.uniform(30, 90) + random.uniform(0, 7, (LENGTH, 1))
        sway = strength * (0.4 * np.sin(turns) + random.normal(0, 0.2, (LENGTH, 1)))
        luma(shaken)[:] = slid(luma(pictures), sway + random.normal(0, 0.25 * strength, sway.shape))
        luma(pictures)[:] = slid(luma(pictures), sway)
    noisy = shaken.copy()
    if kind != "clean":
        level = np.clip(
            np.exp(random.normal(np.log(1 if kind == "composite" else 3.6), 0.55)), 0.3, 12
        )
        luma(noisy)[:] += noise_for(luma(noisy), random, level, 6)
        level *= np.exp(random.normal(-0.7 if kind == "composite" else -0.15, 0.45))
        noisy[:, HEIGHT:] += noise_for(
            noisy[:, HEIGHT:], random, level, 20 if kind == "tape" else 4
        )
    for _ in range(random.poisson(1.5) if wobbles else 0):
        field, y, x = random.integers((LENGTH, HEIGHT, WIDTH - 40))
        shades = (180, 250) if random.random() < 0.7 else (0, 40)
        noisy[field, y, x : x + random.integers(40, 200)] = random.uniform(*shades)
    return Recording(pictures, shaken, noisy, Wire.drawn(random) if has_wire else None)


def pattern(random: Generator) -> Recording:
    """What misleads the meter most, with noise in luma, in chroma, in both or in neither."""
    pictures = (foliage if random.random() < 0.7 else gradients)(random).clip(0, 255)
    noisy = pictures.copy()
    for part in (luma(noisy), noisy[:, HEIGHT:]):
        if random.random() < 0.5:
            part += noise_for(part, random, random.uniform(2, 7), 2)
    return Recording(pictures, pictures, noisy, None)


def labels_of(frames: Bytes, uncoded: Bytes, noisy: Floats, wanted: Floats) -> list[float]:
    """As `Noise` in zig/src/common/plan.zig: the levels of luma and chroma, and the shares of coding and crosstalk."""
    errors = (frames - wanted).clip(-30, 30)
    before = measured(luma((uncoded - wanted).clip(-30, 30)))
    by_coding = measured(luma(frames.astype(np.float32) - uncoded))
    by_wire, by_noise = (
        measured((a - b).clip(-30, 30)) for a, b in ((uncoded, noisy), (noisy, wanted))
    )
    return [
        measured(luma(errors)),
        measured(errors[:, HEIGHT:]),
        by_coding / (by_coding + before + 0.01),
        by_wire / (by_wire + by_noise + 0.01),
    ]


def write_batch(path: Path, number: int) -> None:
    """Each scene is kept as video, with a field for each picture, and as film."""
    random = np.random.default_rng([SEED, number])
    is_whole = number % 4 == 3
    if number % 5 == 4 and not is_whole:
        made = [pattern(random) for _ in range(BATCH)]
    elif not is_whole:
        made = [recorded(colour_scene(CLIPS, random), random) for _ in range(BATCH)]
    else:
        # Small clips are the most heavily coded.
        odds = np.array([1 / clip.luma.shape[1] for clip in CLIPS])
        shots = (
            as_delivered(CLIPS[n], random)
            for n in random.choice(len(CLIPS), BATCH, p=odds / odds.sum())
        )
        made = [recorded(shot, random) for shot in shots]
    encoder = drawn_encoder(random) if number % 5 < (2 if is_whole else 3) else None
    kept = {}
    for name, stored in (("video", interlaced), ("film", np.asarray)):
        noisy, wanted = (
            stored(np.array([getattr(one, part) for one in made])) for part in ("noisy", "shaken")
        )
        uncoded = to_bytes(
            np.array([one.wire.carry(own) if one.wire else own for one, own in zip(made, noisy)])
        )
        kept[name] = coded(uncoded, encoder) if encoder else uncoded
        rows = zip(
            kept[name],
            uncoded,
            *(np.rint(x).clip(0, 255).astype(np.float32) for x in (noisy, wanted)),
        )
        kept[f"{name}_labels"] = np.array([labels_of(*row) for row in rows])
    truth = to_bytes(np.array([one.truth[MIDDLE] for one in made]))
    np.savez(path, truth=truth, allow_pickle=False, **kept)


if __name__ == "__main__":
    fill(__doc__, write_batch, BATCHES)
