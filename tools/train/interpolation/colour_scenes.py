"""Short progressive scenes in colour, packed as chain.py describes."""

import numpy as np
from chain import chroma, low_passed, luma, smeared, to_bytes
from footage import Clip
from numpy.random import Generator
from scenes import HEIGHT, LENGTH, WIDTH, Floats, blobs, filmed, finished, graphics


def colour_shot(clip: Clip, random: Generator) -> Floats:
    """Each plane is filmed along the same path."""
    step = int(random.choice([0, 1, 2, 3], p=[0.1, 0.55, 0.25, 0.1]))
    step = min(step, (len(clip.luma) - 1) // LENGTH)
    numbers = random.integers(len(clip.luma) - step * LENGTH) + step * np.arange(LENGTH)
    largest = max(1.3, clip.luma.shape[1] / 300)
    scale = 1.0 if random.random() < 0.15 else random.uniform(max(0.7, largest / 2.4), largest)
    seed = random.integers(1 << 32)
    planes = [
        filmed(plane[numbers], np.random.default_rng(seed), scale, 0.5, shrink)
        for plane, shrink in zip((clip.luma, *clip.chroma), (1, 2, 2))
    ]
    return np.concatenate([planes[0], np.concatenate(planes[1:], 2)], 1)


def as_delivered(clip: Clip, random: Generator) -> Floats:
    """Footage with its own faint coding left in place, or enlarged. That is clean enough to leave alone."""
    numbers = random.integers(len(clip.luma) - LENGTH) + np.arange(LENGTH)
    seed, scale = random.integers(1 << 32), min(1, random.uniform(0.45, 1.7))
    if scale < 1:
        planes = [
            filmed(plane[numbers], np.random.default_rng(seed), scale, 1, shrink)
            for plane, shrink in zip((clip.luma, *clip.chroma), (1, 2, 2))
        ]
    else:
        top, left = 16 * random.integers(
            (np.array(clip.luma.shape[1:]) - (HEIGHT, WIDTH)) // 16 + 1
        )
        planes = [
            plane[:, top // n : (top + HEIGHT) // n, left // n : (left + WIDTH) // n][numbers]
            for plane, n in zip((clip.luma, *clip.chroma), (1, 2, 2))
        ]
    pictures = np.concatenate([planes[0], np.concatenate(planes[1:], 2)], 1).astype(np.float32)
    if scale < 1 and random.random() < 0.7:
        # Its encoder took out the camera's faint noise, which is soft both ways once it is enlarged.
        grain = random.standard_normal(pictures.shape, np.float32)
        grain = smeared(smeared(grain, 1.3 / scale).swapaxes(1, 2), 1.3 / scale).swapaxes(1, 2)
        pictures += grain / grain.std() * np.float32(random.uniform(0.3, 1.4))
    if random.random() < 0.8:
        luma(pictures)[:] = low_passed(to_bytes(luma(pictures))[None])[0]
    return pictures


def covered(pictures: Floats, cover: Floats, other: Floats) -> Floats:
    small = cover[:, ::2, ::2]
    return pictures + np.concatenate([cover, np.tile(small, 2)], 1) * (other - pictures)


def foliage(random: Generator) -> Floats:
    """Dense, fine detail that moves, which is what passes for noise. The finest aliases in a field."""
    planes = []
    seed, scale, colour = random.integers(1 << 32), 0.4 + random.random() ** 2, random.random() ** 2
    for shrink in (1, 2, 2):
        grain = random.standard_normal((2 * HEIGHT // shrink, 2 * WIDTH // shrink), np.float32)
        width = np.exp(random.uniform(-1, 1)) * scale
        grain = smeared(smeared(grain, width).T, width).T
        contrast = random.uniform(8, 50) * (1 if shrink == 1 else colour / 2)
        stills = np.array([to_bytes(128 + grain / grain.std() * np.float32(contrast))] * LENGTH)
        planes.append(filmed(stills, np.random.default_rng(seed), scale, 0.05, shrink))
    return np.concatenate([planes[0], np.concatenate(planes[1:], 2)], 1)


def gradients(random: Generator) -> Floats:
    """Smooth bands that drift each their own way, as in a caption's background. No one vector follows them."""
    planes = []
    for shrink in (1, 2, 2):
        time, y, x = np.ogrid[:LENGTH, :HEIGHT:shrink, :WIDTH:shrink]
        plane = np.full((LENGTH, HEIGHT // shrink, WIDTH // shrink), 128.0)
        for _ in range(random.integers(1, 5)):
            across, down = random.normal(size=2) * np.exp(random.uniform(-4, -0.7))
            speed, phase = random.normal(0, 0.5), random.uniform(0, 7)
            plane += random.uniform(5, 45) * np.sin(across * x + down * y + speed * time + phase)
        planes.append(plane.astype(np.float32))
    return np.concatenate([planes[0], np.concatenate(planes[1:], 2)], 1)


def whipped(pictures: Floats, random: Generator) -> Floats:
    """A pan that is too fast to follow."""
    step = int(random.integers(6, 30))
    result = pictures.copy()
    for planes, shrink in zip((luma(result), *chroma(result)), (1, 2, 2)):
        for number, plane in enumerate(planes):
            plane[:] = np.roll(plane, 2 * step * number // shrink, 1)
    return result


def add_specks(pictures: Floats, random: Generator) -> None:
    """Rain and confetti, which are in one picture only and must stay."""
    shade, rain = random.choice([20, 235, 235]), random.random() < 0.5
    for picture in pictures:
        for _ in range(random.integers(5, 40)):
            y, x = random.integers((HEIGHT, WIDTH))
            tall, wide = random.integers((6, 1), (30, 3)) if rain else random.integers(2, 8, 2)
            speck = picture[y : y + tall, x : x + wide]
            speck += random.uniform(0.3, 1) * (shade - speck)


def add_wires(pictures: Floats, random: Generator) -> None:
    """Thin lines that rise or fall. Each picture alone shows what might be a dropout."""
    for _ in range(random.integers(1, 4)):
        top, speed, thickness = random.integers((0, -9, 1), (HEIGHT, 10, 4))
        shade = random.uniform(0, 255)
        for number, picture in enumerate(pictures):
            picture[(top + speed * number) % HEIGHT :][:thickness] = shade


def colour_scene(clips: list[Clip], random: Generator) -> Floats:
    def shot() -> Floats:
        kind = random.random()
        if kind < 0.16:
            return foliage(random) if kind < 0.12 else gradients(random)
        return colour_shot(clips[random.integers(len(clips))], random)

    pictures = shot()
    if random.random() < 0.08:
        pictures = whipped(pictures, random)
    if random.random() < 0.2:
        pictures = covered(pictures, blobs(random), shot())
    if random.random() < 0.14:
        shades, cover = graphics(random)
        colours = 128 + (shades[:, ::2, ::2] - 128) * np.float32(random.normal(0, 0.45))
        pictures = covered(pictures, cover, np.concatenate([shades, np.tile(colours, 2)], 1))
    if random.random() < 0.5:
        pictures = (pictures - 128) * np.float32(random.uniform(0.6, 1.5)) + 128
    if random.random() < 0.12:
        # From grey to the colours of a cartoon.
        saturation = np.float32(random.choice([0, 3, 6]))
        pictures[:, HEIGHT:] = (pictures[:, HEIGHT:] - 128) * saturation + 128
    if random.random() < 0.04:
        pictures = (pictures - pictures.mean()) * np.float32(random.uniform(0, 0.05)) + 128
    if random.random() < 0.25:
        # What a camera of still pictures leaves is part of the scene. Its blocks lie anywhere.
        sharpen, quality, shift = random.integers((0, 80, 1), (90, 98, 8)).tolist()
        for picture in pictures:
            stored = finished(np.roll(to_bytes(picture), shift, (0, 1)), sharpen, quality)
            picture[:] = np.roll(stored, -shift, (0, 1))
    if random.random() < 0.1:
        add_specks(luma(pictures), random)
    if random.random() < 0.08:
        add_wires(luma(pictures), random)
    if random.random() < 0.7:
        luma(pictures)[:] = low_passed(to_bytes(luma(pictures))[None])[0]
    return pictures.clip(0, 255)
