"""Short progressive scenes to train on: footage under a moving camera, text and line art."""

import io
import string

import numpy as np
from footage import Bytes, Clip
from numpy.random import Generator
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFilter, ImageFont

WIDTH, HEIGHT, LENGTH = 256, 192, 10
Floats = NDArray[np.float32]
Box = tuple[float, float, float, float]


def camera_path(random: Generator, still: float) -> NDArray[np.float64]:
    """A position for each picture, in output pixels: a pan that wavers as a hand does."""
    if random.random() < still:
        return np.zeros((LENGTH, 2))
    speed = np.exp(random.uniform(np.log(0.2), np.log(14)))
    velocity = random.normal(size=2) * speed * (1, 0.45)
    waver = random.normal(size=(LENGTH, 2)) * random.uniform(0, 0.25) * speed**0.5
    path: NDArray[np.float64] = np.cumsum(velocity + np.cumsum(waver, 0), 0)
    return path - path.min(0)


def filmed(frames: Bytes, random: Generator, scale: float, still: float, shrink: int = 1) -> Floats:
    """Crops and shrinks the frames, which hides their own coding. `shrink` is 2 for 4:2:0 chroma."""
    path = camera_path(random, still)
    room = np.array(frames.shape[:0:-1], float) * shrink
    zoom = 1 + np.arange(LENGTH) * (random.normal() * 0.006 if path.any() else 0)
    size = np.outer(zoom, (WIDTH, HEIGHT))
    extent = (path + size).max(0)
    scale = min(scale, *(room / extent * 0.999))
    corner = np.floor(random.random(2) * np.maximum(room - extent * scale, 0))
    kinds = ["LANCZOS", "BICUBIC", "HAMMING", "BILINEAR"]
    kind = Image.Resampling[random.choice(kinds, p=[0.5, 0.1, 0.15, 0.25])]
    pictures = []
    for frame, at, span in zip(frames, path, size):
        low, high = (corner + at * scale) / shrink, (corner + (at + span) * scale) / shrink
        box: Box = (low[0], low[1], high[0], high[1])
        pictures.append(
            np.asarray(
                Image.fromarray(frame).resize((WIDTH // shrink, HEIGHT // shrink), kind, box)
            )
        )
    return np.array(pictures, np.float32)


def shot(clip: Clip, random: Generator, frozen: bool = False) -> Floats:
    """In a `frozen` shot only the camera moves."""
    planes = clip.luma
    step = int(random.choice([1, 2, 3], p=[0.55, 0.3, 0.15]))
    step = min(step, (len(planes) - 1) // LENGTH)
    first = random.integers(len(planes) - step * LENGTH)
    frames = planes[[first] * LENGTH] if frozen else planes[first::step][:LENGTH]
    if frames.shape[1] > 400 and random.random() < 0.2:
        frames = frames.transpose(0, 2, 1)
    largest = max(1.3, clip.luma.shape[1] / 260)
    scale = 1.0 if random.random() < 0.1 else random.uniform(max(1.0, largest / 2.4), largest)
    return filmed(frames, random, scale, still=0.5)


def grating(random: Generator, size: tuple[int, int]) -> Image.Image:
    """An opaque patch of stripes or specks in two shades."""
    columns = 1 if random.random() < 0.3 else size[0] // int(random.integers(1, 6))
    rows = size[1] // int(random.integers(1, 6))
    shades = random.choice(random.integers(256, size=2, dtype=np.uint8), (rows, columns))
    return Image.fromarray(shades).resize(size, Image.Resampling.NEAREST).convert("LA")


def drawing(random: Generator, size: tuple[int, int]) -> tuple[Bytes, Bytes]:
    """Text, lines, rings and boxes: their shades, and where they cover the picture."""
    image = Image.new("LA", size, (int(random.integers(256)), 0))
    draw = ImageDraw.Draw(image)
    unit = size[0] / (2 * WIDTH)
    for _ in range(random.integers(10, 70)):
        x, y = random.random(2) * size
        across, down = np.exp(random.uniform(1.5, 5.5, 2)) * unit
        ink = (int(random.integers(256)), 255)
        pen = max(1, int(random.choice([1, 1, 2, 3, 5]) * unit))
        kind = random.integers(5)
        if kind == 0:
            draw.line((x, y, x + across * random.choice([-2, 2]), y + down), ink, pen)
        elif kind == 1:
            draw.ellipse((x, y, x + across, y + down), None, ink, pen)
        elif kind == 2:
            draw.rectangle((x, y, x + across, y + down / 2), ink)
        else:
            font = ImageFont.load_default(int(random.integers(9, 36) * unit))
            text = "".join(random.choice(list(string.ascii_letters + string.digits + "   "), 30))
            draw.text((x - 100 * unit, y), text, ink, font)
    for _ in range(random.integers(3)):
        left, top = (int(random.integers(side // 2)) for side in size)
        image.paste(grating(random, (int(160 * unit), int(30 * unit))), (left, top))
    layers = np.asarray(image)
    return layers[..., 0], layers[..., 1]


def graphics(random: Generator) -> tuple[Floats, Floats]:
    """A drawing that stands, crawls by whole pixels or drifts freely."""
    if random.random() < 0.55:
        step = [(0, 0), (0, 0), (int(random.integers(1, 9)), 0), (0, int(random.integers(1, 5)))]
        x, y = step[random.integers(4)]
        shades, cover = (
            np.array([layer[n * y :, n * x :][:HEIGHT, :WIDTH] for n in range(LENGTH)], np.float32)
            for layer in drawing(random, (2 * WIDTH, 2 * HEIGHT))
        )
    else:
        seed = random.integers(1 << 32)
        shades, cover = (
            filmed(np.array([layer] * LENGTH), np.random.default_rng(seed), 2, still=0.1)
            for layer in drawing(random, (4 * WIDTH, 4 * HEIGHT))
        )
    return shades, np.divide(cover, 255, dtype=np.float32)


def blobs(random: Generator) -> Floats:
    """Moving shapes through which a second shot shows, to make edges that hide and reveal."""
    noise = Image.fromarray(random.integers(256, size=(8, 10), dtype=np.uint8))
    shapes = np.asarray(noise.resize((2 * WIDTH, 2 * HEIGHT), Image.Resampling.BICUBIC)) > 160
    cover = filmed(np.array([shapes * np.uint8(255)] * LENGTH), random, 1.2, still=0)
    return np.divide(cover, 255, dtype=np.float32)


def finished(picture: Bytes, sharpen: int, jpeg_quality: int) -> Bytes:
    image = Image.fromarray(picture)
    if sharpen:
        image = image.filter(ImageFilter.UnsharpMask(1, sharpen, 0))
    if not jpeg_quality:
        return np.asarray(image)
    file = io.BytesIO()
    image.save(file, "JPEG", quality=jpeg_quality)
    return np.asarray(Image.open(file))


def clean_scene(clips: list[Clip], random: Generator, steady: bool) -> Floats:
    """LENGTH pictures of luma. `steady` scenes are like animation and captions, where the
    other fields can be trusted further than in footage from a hand-held camera."""

    def chance(probability: float) -> bool:
        return random.random() < probability

    pictures = shot(clips[random.integers(len(clips))], random, steady and chance(0.7))
    if chance(0.25):
        other = shot(clips[random.integers(len(clips))], random)
        pictures += blobs(random) * (other - pictures)
    if chance(0.02):
        cut = random.integers(3, LENGTH - 2)
        pictures[cut:] = shot(clips[random.integers(len(clips))], random)[cut:]
    film = chance(0.05)
    if film:
        pictures = pictures[(2 * np.arange(LENGTH) + random.integers(5)) // 5]
    if chance(0.6 if film or steady else 0.12):
        shades, cover = graphics(random)
        pictures *= random.random() < 0.8
        pictures += cover * (shades - pictures)
    if chance(0.1):
        pictures *= 1 + np.arange(LENGTH, dtype=np.float32)[:, None, None] * random.normal(0, 0.02)
    if chance(0.5):
        pictures = (pictures - pictures.mean()) * random.uniform(0.6, 1.5) + pictures.mean()
    return pictures


def plain_scene(clips: list[Clip], random: Generator) -> Bytes:
    """A clip as it was shot, at about the size of standard definition, and perhaps with captions."""
    planes = clips[random.integers(len(clips))].luma
    step = min(int(random.choice([1, 2], p=[0.7, 0.3])), (len(planes) - 1) // LENGTH)
    first = random.integers(len(planes) - step * LENGTH)
    scale = max(1, planes.shape[1] / random.uniform(240, 600))
    pictures = filmed(planes[first::step][:LENGTH], random, scale, still=0.85)
    if random.random() < 0.3:
        shades, cover = graphics(random)
        pictures += cover * (shades - pictures)
    return flipped(np.rint(pictures).clip(0, 255).astype(np.uint8), random)


def flipped(pictures: Bytes, random: Generator) -> Bytes:
    return np.flip(pictures, tuple(axis for axis in range(3) if random.random() < 0.5))


def scene(clips: list[Clip], random: Generator, steady: bool) -> Bytes:
    """The same, with the noise, sharpening and coding that a camera may add."""

    def chance(probability: float) -> bool:
        return random.random() < probability

    pictures = clean_scene(clips, random, steady)
    if chance(0.5):
        sigma = np.exp(random.uniform(np.log(0.3), np.log(4)))
        pictures += random.standard_normal(pictures.shape, np.float32) * sigma
    sharpen = int(random.integers(20, 90)) if chance(0.2) else 0
    jpeg_quality = int(random.integers(75, 98)) if chance(0.2) else 0
    rounded = np.rint(pictures).clip(0, 255).astype(np.uint8)
    return flipped(np.array([finished(one, sharpen, jpeg_quality) for one in rounded]), random)
