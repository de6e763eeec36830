"""Makes the corpus for denoising: clean scenes, and what a camera, a tape and MPEG-2 leave of them."""

import argparse
from pathlib import Path

import numpy as np
from corpus import BATCH, MIDDLE, interlaced, low_passed, through_mpeg2
from footage import Bytes, Clip, load_clips
from numpy.random import Generator
from numpy.typing import NDArray
from scenes import HEIGHT, LENGTH, WIDTH, Floats, clean_scene

SEED = 2
BATCHES = 120


def is_chroma(batch: int) -> bool:
    return batch % 6 == 5


def smeared(planes: Floats, width: float) -> Floats:
    """Along the lines, as a narrow band does."""
    frequencies = np.fft.rfftfreq(WIDTH)
    response = np.sinc(frequencies * width) * (frequencies * width < 2)
    return np.fft.irfft(np.fft.rfft(planes) * response.astype(np.float32)).astype(np.float32)


def slid(planes: Floats, shifts: NDArray[np.float64]) -> Floats:
    """Moves each line sideways by its own fraction of a sample."""
    mirrored = np.concatenate([planes, planes[..., ::-1]], -1)
    angles = (2 * np.pi * np.fft.rfftfreq(2 * WIDTH) * shifts[..., None]).astype(np.float32)
    turns = np.cos(angles) + 1j * np.sin(angles)
    return np.fft.irfft(np.fft.rfft(mirrored) * turns)[..., :WIDTH].astype(np.float32)


def add_specks(pictures: Floats, random: Generator) -> None:
    """Rain and confetti, which are in one picture only and must stay."""
    shade, rain = random.choice([20, 235, 235]), random.random() < 0.5
    for picture in pictures:
        for _ in range(random.integers(5, 40)):
            y, x = random.integers((HEIGHT, WIDTH))
            tall, wide = random.integers((6, 1), (30, 3)) if rain else random.integers(2, 8, 2)
            speck = picture[y : y + tall, x : x + wide]
            speck += random.uniform(0.3, 1) * (shade - speck)


def noise_of(random: Generator, chroma: bool) -> Floats:
    """Of any colour, with the strength that the library's meter would give it."""
    noise = random.standard_normal((LENGTH, HEIGHT, WIDTH), np.float32)
    if random.random() < 0.55:
        noise = smeared(noise, np.exp(random.uniform(0.4, 3 if chroma else 1.5)))
    if random.random() < 0.12:
        noise += random.uniform(0.3, 1) * np.roll(noise, 2, 1)
    level = np.clip(np.exp(random.normal(np.log(4), 0.5)), 0.9, 12)
    return noise * np.float32(level / measured(noise))


def measured(noise: Floats) -> float:
    """The meter adds pairs of samples."""
    return float((noise[..., ::2] + noise[..., 1::2]).std() / 2**0.5)


def to_bytes(pictures: Floats) -> Bytes:
    return np.rint(pictures).clip(0, 255).astype(np.uint8)


def recorded(scene: Bytes, random: Generator, chroma: bool) -> tuple[Bytes, Floats, Bytes]:
    """The truth, the truth with its lines' jitter, and that with noise and dropouts too."""
    pictures = scene.astype(np.float32)
    if not chroma and random.random() < 0.12:
        add_specks(pictures, random)
    if random.random() < 0.7:
        pictures = low_passed(to_bytes(pictures)[None])[0].astype(np.float32)
    is_tape = random.random() < 0.4
    if is_tape or random.random() < 0.15:
        pictures = smeared(pictures, random.uniform(1.5, 3.5))
    shaken = pictures
    if is_tape and not chroma:
        # A slow sway is undone after the networks, so to them it is part of the picture.
        strength = random.uniform(0.3, 1.3)
        turns = np.arange(HEIGHT) / random.uniform(30, 90) + random.uniform(0, 7, (LENGTH, 1))
        sway = strength * (0.4 * np.sin(turns) + random.normal(0, 0.2, (LENGTH, 1)))
        jitter = random.normal(0, 0.25 * strength, sway.shape)
        pictures, shaken = slid(pictures, sway), slid(pictures, sway + jitter)
    noisy = shaken + noise_of(random, chroma)
    for _ in range(random.poisson(1.5) if is_tape and not chroma else 0):
        field, y, x = random.integers((LENGTH, HEIGHT, WIDTH - 40))
        noisy[field, y, x : x + random.integers(40, 200)] = random.uniform(180, 250)
    return to_bytes(pictures), shaken, to_bytes(noisy)


def write_batch(path: Path, scenes: Bytes, number: int) -> None:
    """Each scene is kept as video, with a field for each picture, and as film."""
    random = np.random.default_rng([SEED, number, 1])
    chroma = is_chroma(number)
    made = [recorded(scene, random, chroma) for scene in scenes]
    truth, shaken, film = (np.array(part) for part in zip(*made))
    video = interlaced(film)
    if number % 5 in (1, 3):
        quantiser = int(random.choice([2, 2, 3, 4]))
        video, film = through_mpeg2(video, quantiser), through_mpeg2(film, quantiser)
    errors = (video - interlaced(shaken)).clip(-30, 30)
    noise = np.array([measured(error) for error in errors]) * np.exp(random.normal(0, 0.08, BATCH))
    np.savez(path, video=video, film=film, truth=truth[:, MIDDLE], noise=noise, chroma=chroma)


def clean_batch(clips: list[Clip], number: int) -> Bytes:
    random = np.random.default_rng([SEED, number])
    chroma = is_chroma(number)
    scenes = [clean_scene(clips, random, chroma, random.random() < 0.1) for _ in range(BATCH)]
    return to_bytes(np.array(scenes))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("footage", type=Path, help="a folder of clips, with manifest.tsv")
    parser.add_argument("corpus", type=Path, help="the folder to fill")
    options = parser.parse_args()
    options.corpus.mkdir(parents=True, exist_ok=True)
    clips = load_clips(options.footage)
    for number in range(BATCHES):
        write_batch(options.corpus / f"{number:03}.npz", clean_batch(clips, number), number)


if __name__ == "__main__":
    main()
