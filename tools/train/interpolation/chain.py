"""What a camera, a composite wire, a tape and an encoder do to colour pictures.

A picture is packed 4:2:0: luma on top, and below it Cb and Cr side by side.
"""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from footage import Bytes, ffmpeg
from numpy.random import Generator
from numpy.typing import NDArray
from scenes import HEIGHT, WIDTH, Floats

Planes = TypeVar("Planes", Bytes, Floats)


def luma(pictures: Floats) -> Floats:
    return pictures[..., :HEIGHT, :]


def chroma(pictures: Floats) -> list[Floats]:
    return [pictures[..., HEIGHT:, : WIDTH // 2], pictures[..., HEIGHT:, WIDTH // 2 :]]


def planes_of(pictures: Bytes) -> list[Bytes]:
    """Luma, Cb and Cr, each without padding."""
    parts = pictures[..., :HEIGHT, :], *np.split(pictures[..., HEIGHT:, :], 2, -1)
    return [np.ascontiguousarray(part) for part in parts]


def to_bytes(pictures: Floats) -> Bytes:
    return np.rint(pictures).clip(0, 255).astype(np.uint8)


def low_passed(pictures: Bytes) -> Bytes:
    """The vertical filter of an interlaced camera."""
    rows = np.pad(pictures.astype(np.uint16), ((0, 0), (0, 0), (1, 1), (0, 0)), "edge")
    return ((rows[:, :, :-2] + 2 * rows[:, :, 1:-1] + rows[:, :, 2:] + 2) // 4).astype(np.uint8)


def interlaced(pictures: Planes) -> Planes:
    frames = pictures[:, 0::2].copy()
    frames[:, :, 1::2] = pictures[:, 1::2, 1::2]
    return frames


def filtered(planes: Floats, response: NDArray[np.float64]) -> Floats:
    return np.fft.irfft(np.fft.rfft(planes) * response.astype(np.float32)).astype(np.float32)


def smeared(planes: Floats, width: float) -> Floats:
    """Along the lines, as a narrow band does."""
    frequencies = np.fft.rfftfreq(planes.shape[-1])
    return filtered(planes, np.sinc(frequencies * width) * (frequencies * width < 2))


def banded(planes: Floats, middle: float, reach: float) -> Floats:
    """Keeps the frequencies along the lines that are near `middle`, in cycles a sample."""
    distances = np.abs(np.fft.rfftfreq(planes.shape[-1]) - middle) / reach
    return filtered(planes, 1 / (1 + distances**6))


def slid(planes: Floats, shifts: NDArray[np.float64]) -> Floats:
    """Moves each line sideways by its own fraction of a sample."""
    mirrored = np.concatenate([planes, planes[..., ::-1]], -1)
    angles = (2 * np.pi * np.fft.rfftfreq(2 * WIDTH) * shifts[..., None]).astype(np.float32)
    turns = np.cos(angles) + 1j * np.sin(angles)
    return np.fft.irfft(np.fft.rfft(mirrored) * turns)[..., :WIDTH].astype(np.float32)


def measured(noise: Floats) -> float:
    """The level of noise that ptir reports: that of white noise whose pairs of samples vary as much."""
    return float((noise[..., ::2] + noise[..., 1::2]).std() / 2**0.5)


def noise_for(planes: Floats, random: Generator, level: float, widest: float) -> Floats:
    """White, or smooth along the lines up to `widest`, and often stronger in the shadows."""
    noise = random.standard_normal(planes.shape, np.float32)
    if random.random() < 0.6:
        noise = smeared(noise, np.exp(random.uniform(0.4, np.log(widest))))
    if random.random() < 0.15:
        noise += random.uniform(0.3, 1) * np.roll(noise, random.integers(1, 3), -2)
    if random.random() < 0.25:
        noise *= 1.4 - planes * np.float32(random.uniform(0.3, 1) / 255)
    return noise * np.float32(level / measured(noise))


@dataclass(frozen=True)
class Wire:
    """Composite video. Frequencies are in cycles a sample, and phases in turns."""

    is_pal: bool
    subcarrier: float
    band: float
    has_comb_filter: bool

    @staticmethod
    def drawn(random: Generator) -> "Wire":
        is_pal, width = random.random() < 0.3, random.choice([720, 720, 720, 640])
        subcarrier = (0.3284 if is_pal else 0.26515) * 720 / width
        return Wire(is_pal, subcarrier, random.uniform(0.06, 0.12), random.random() < 0.6)

    def carry(self, frames: Floats) -> Floats:
        """Codes and decodes, which leaves dots in the luma and rainbows in the chroma."""
        lines, numbers = np.arange(HEIGHT), np.arange(len(frames))[:, None, None]
        step = 0.75 if self.is_pal else 0.5
        turns = np.arange(WIDTH) * self.subcarrier + ((lines[:, None] + 1) // 2 + numbers) * step
        angles = (2 * np.pi * (turns % 1)).astype(np.float32)
        switch = 1 - 2 * self.is_pal * (((lines[:, None] + 1) // 2 + numbers) % 2)
        carriers = np.sin(angles), np.cos(angles) * switch.astype(np.float32)
        rows = lines // 4 * 2 + lines % 2
        colours = [banded((plane[:, rows] - 128).repeat(2, 2), 0, 0.15) for plane in chroma(frames)]
        wire = luma(frames) + colours[0] * carriers[0] + colours[1] * carriers[1]
        away = 4 if self.is_pal else 2
        around = np.pad(wire, ((0, 0), (away, away), (0, 0)), "reflect")
        combed = wire / 2 - (around[:, : -2 * away] + around[:, 2 * away :]) / 4
        colour = banded(combed if self.has_comb_filter else wire, self.subcarrier, self.band)
        result = np.empty_like(frames)
        luma(result)[:] = wire - colour
        for plane, carrier in zip(chroma(result), carriers):
            decoded = banded(2 * colour * carrier, 0, self.band)[..., ::2]
            by_field = decoded.reshape(len(frames), -1, 2, 2, WIDTH // 2).mean(2)
            plane[:] = by_field.reshape(plane.shape) + 128
        return result


def mpeg2(quantiser: int, group: int = 15) -> list[str]:
    flags = ["-flags", "+ilme+ildct+bitexact", "-q:v", str(quantiser), "-g", str(group)]
    return ["-c:v", "mpeg2video", *flags, "-bf", "2" if group > 1 else "0", "-f", "mpeg2video"]


def drawn_encoder(random: Generator) -> list[str]:
    """FFmpeg's arguments for MPEG-2, for its key frames alone as a stand-in for DV, or for H.264."""
    kind = random.choice(["mpeg2", "intra", "h264"], p=[0.68, 0.1, 0.22])
    if kind == "h264":
        rate = str(random.integers(17, 31))
        return [
            "-c:v",
            "libx264",
            "-preset",
            "veryfast",
            "-crf",
            rate,
            "-flags",
            "+ildct",
            "-f",
            "h264",
        ]
    quantiser = round(np.exp(random.uniform(np.log(2), np.log(16 if kind == "mpeg2" else 7))))
    return mpeg2(quantiser, 15 if kind == "mpeg2" else 1)


def coded(pictures: Bytes, encoder: list[str]) -> Bytes:
    flat = pictures.reshape(-1, HEIGHT * 3 // 2, WIDTH)
    halves = flat[:, HEIGHT:].reshape(len(flat), -1, 2, WIDTH // 2).swapaxes(1, 2)
    planar = np.concatenate([flat[:, :HEIGHT], halves.reshape(len(flat), -1, WIDTH)], 1)
    raw = ("-f", "rawvideo", "-pix_fmt", "yuv420p")
    source = (*raw, "-s", f"{WIDTH}x{HEIGHT}", "-i", "-", "-vf", "setfield=tff", "-threads", "1")
    stream = ffmpeg(*source, *encoder, "-", stdin=planar.tobytes()).tobytes()
    decoded = ffmpeg("-i", "-", "-vsync", "passthrough", *raw, "-", stdin=stream)
    result = decoded.reshape(flat.shape).copy()
    halves = result[:, HEIGHT:].reshape(len(flat), 2, -1, WIDTH // 2).swapaxes(1, 2)
    result[:, HEIGHT:] = halves.reshape(len(flat), -1, WIDTH)
    return result.reshape(pictures.shape)
