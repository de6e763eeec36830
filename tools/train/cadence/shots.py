"""Shots of progressive pictures. A picture that is held is the same object again."""

import csv
from collections.abc import Callable
from itertools import accumulate, islice, pairwise
from pathlib import Path
from typing import ClassVar

import av
import cv2
import numpy as np
from pictures import Dice, Picture, Plane, Size, flat, saturated

Shot = list[Picture]


def load_footage(folder: Path) -> list[list[Shot]]:
    """The `train` clips of `folder/manifest.tsv`, at full and half SD size, split at their cuts."""
    with open(folder / "manifest.tsv", newline="") as manifest:
        rows = [row for row in csv.DictReader(manifest, delimiter="\t") if row["role"] == "train"]
    clips = []
    for row in rows:
        first, count = int(row["first"]), min(int(row["count"]), 130)
        with av.open(folder / row["file"]) as file:
            frames = islice(file.decode(video=0), first, first + count)
            full = [unpacked(frame.reformat(768, 512, "yuv420p").to_ndarray()) for frame in frames]
        clips += [split(full), split([halved(picture) for picture in full])]
    return clips


def unpacked(frame: Plane) -> Picture:
    height, width = frame.shape[0] * 2 // 3, frame.shape[1]
    chroma = frame[height:].reshape(2, height // 2, width // 2).transpose(1, 2, 0)
    return Picture(frame[:height].copy(), np.ascontiguousarray(chroma))


def halved(picture: Picture) -> Picture:
    luma, chroma = (
        cv2.resize(plane, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
        for plane in (picture.luma, picture.chroma)
    )
    return Picture(luma, chroma)


def split(pictures: Shot) -> list[Shot]:
    steps = [float(cv2.absdiff(a.luma, b.luma).mean()) for a, b in pairwise(pictures)]
    shots = [[pictures[0]]]
    for index, step in enumerate(steps):
        if step > 12 and step > 2 * np.median(steps[max(0, index - 2) : index + 3]):
            shots.append([])
        shots[-1].append(pictures[index + 1])
    return [shot for shot in shots if len(shot) >= 8]


def viewed(picture: Picture, size: Size, x: float, y: float, sharp: bool = False) -> Picture:
    """The window of that size whose corner is at (x, y)."""

    left, top = int(x) // 2, int(y) // 2
    chroma = picture.chroma[top : top + size[1] // 2, left : left + size[0] // 2]
    inside = min(x, y) >= 0 and chroma.shape[:2] == (size[1] // 2, size[0] // 2)
    if inside and (x, y) == (2 * left, 2 * top):
        luma = picture.luma[2 * top : 2 * top + size[1], 2 * left : 2 * left + size[0]]
        return Picture(luma.copy(), chroma.copy())

    def window(plane: Plane, divisor: int) -> Plane:
        move = np.array([[1, 0, -x / divisor], [0, 1, -y / divisor]])
        shape = (size[0] // divisor, size[1] // divisor)
        way = cv2.INTER_CUBIC if sharp and divisor == 1 else cv2.INTER_LINEAR
        return cv2.warpAffine(plane, move, shape, flags=way, borderMode=cv2.BORDER_REFLECT)

    return Picture(window(picture.luma, 1), window(picture.chroma, 2))


class Studio:
    effects: ClassVar = {"none": 76.0, "overlay": 11, "fade": 6, "dissolve": 3, "copies": 4}
    shot_lengths = (5, 48)
    # Of the streams: those that went through a standards converter, and those from a cassette.
    blend_share = 0.0
    tape_share = 0.12

    def __init__(self, footage: list[list[Shot]], dice: Dice, size: Size) -> None:
        self.footage, self.dice, self.size = footage, dice, size

    def shot(self, count: int) -> Shot:
        kinds: dict[Callable[[int], Shot], float] = {
            self.filmed: 46,
            self.panned: 13,
            self.still: 12,
            self.mouth: 10,
            self.boxes: 7,
            self.pattern: 9,
            self.levels: 1.5,
            self.static: 1.5,
        }
        return self.dice.pick(kinds)(count)

    def moving_shot(self, count: int) -> Shot:
        kinds: dict[Callable[[int], Shot], float] = {
            self.filmed: 8,
            self.panned: 1,
            self.boxes: 0.3,
        }
        return self.dice.pick(kinds)(count)

    def source(self) -> Shot:
        clip = 2 * self.dice.whole(0, len(self.footage) // 2 - 1)
        small = self.size[0] <= 384 and self.size[1] <= 256 and self.dice.chance(0.65)
        shots = self.footage[clip + small]
        return shots[self.dice.whole(0, len(shots) - 1)]

    def corner(self, source: Picture) -> tuple[int, int]:
        x, y = (2 * self.dice.whole(0, (source.size[i] - self.size[i]) // 2) for i in (0, 1))
        return x, y

    def velocity(self, slowest: float, fastest: float) -> tuple[float, float]:
        speed, angle = self.dice.scale(slowest, fastest), self.dice.between(0, 2 * np.pi)
        x, y = self.dice.pick({(np.cos(angle), np.sin(angle)): 2, (1, 0): 1, (0, 1): 0.5})
        if speed > 1 and self.dice.chance(0.4):
            return round(speed * x), round(speed * y)
        return speed * x, speed * y

    def filmed(self, count: int) -> Shot:
        source = self.source()
        x, y = self.corner(source[0])
        dx, dy = self.velocity(0.3, 25) if self.dice.chance(0.3) else (0, 0)
        start, step = self.dice.whole(0, len(source)), self.dice.pick({1: 5, 2: 2, 4: 1})
        last = len(source) - 1
        # Turns back at the ends of the source.
        paces = self.paces(count)
        times = (last - abs((start + step * n) % (2 * last) - last) for n in paces)
        return [viewed(source[t], self.size, x + dx * n, y + dy * n) for n, t in zip(paces, times)]

    def paces(self, count: int) -> list[int]:
        """The time of each picture. Footage that lost frames moves unevenly, yet has no blends."""
        skips = self.dice.pick({0.0: 8, 0.2: 1, 0.5: 1})
        return list(accumulate(1 + self.dice.chance(skips) for _ in range(count)))

    def photograph(self) -> Picture:
        source = self.source()
        return source[self.dice.whole(0, len(source) - 1)]

    def panned(self, count: int) -> Shot:
        source = self.photograph()
        x, y = self.corner(source)
        dx, dy = self.velocity(0.1, 12)
        if self.dice.chance(0.2):
            jerky = self.dice.random.uniform(0.3, 1.7, count).cumsum()
            return [viewed(source, self.size, x + dx * n, y + dy * n) for n in jerky]
        if self.dice.chance(0.25):
            weave = self.dice.noise((count, 2)) * self.dice.scale(0.1, 0.7)
            return [viewed(source, self.size, x + wx, y + wy) for wx, wy in weave]
        return [viewed(source, self.size, x + dx * n, y + dy * n) for n in range(count)]

    def backdrop(self) -> Picture:
        kind = self.dice.pick({"photograph": 7, "flat": 1.5, "texture": 1.5})
        if kind == "flat":
            return flat(self.size, self.dice.whole(16, 235))
        source = self.photograph() if kind == "photograph" else self.texture()
        return viewed(source, self.size, *self.corner(source))

    def still(self, count: int) -> Shot:
        return [self.backdrop()] * count

    def colour(self) -> tuple[int | None, int, int]:
        level, cb, cr = (self.dice.whole(16, 235) for _ in range(3))
        return self.dice.pick({(level, 0, 0): 5, (level, cb, cr): 4, (None, cb, cr): 1})

    def mouth(self, count: int) -> Shot:
        face, colour = self.backdrop(), self.colour()
        width, height = round(self.dice.scale(8, 48)), round(self.dice.scale(2, 6))
        x, y = self.dice.whole(0, self.size[0] - width), self.dice.whole(4, self.size[1] - 24)
        if self.dice.chance(0.5):
            face.paint(x - 6, y - 4, (width + 12, 4 * height + 4), self.colour())
        shot, opening = [], 0
        for _ in range(count):
            opening = (opening + self.dice.whole(1, 3)) % 4
            shot.append(face.copy())
            shot[-1].paint(x, y, (width, opening * height), colour)
        return shot

    def boxes(self, count: int) -> Shot:
        ground = self.backdrop()
        shot = [ground.copy() for _ in range(count)]
        for _ in range(self.dice.whole(1, 4)):
            width, height = (round(self.dice.scale(4, side)) for side in self.size)
            x, y = (self.dice.whole(0, side) for side in self.size)
            (dx, dy), colour = self.velocity(1.5, 24), self.colour()
            for n, picture in enumerate(shot):
                left = (x + dx * n) % self.size[0] - width / 2
                top = (y + dy * n) % self.size[1] - height / 2
                picture.paint(left, top, (width, height), colour)
        return shot

    def texture(self) -> Picture:
        """Noise of some grain, waves, a chequerboard or a saw: what test patterns are made of."""

        def plane(width: int, height: int) -> Plane:
            x, y = np.arange(width, dtype=np.float32), np.arange(height, dtype=np.float32)[:, None]
            fx, fy = (self.dice.scale(0.01, 1.5) * self.dice.sign() for _ in range(2))
            kind = self.dice.pick({"noise": 4, "waves": 2, "squares": 1.5, "saw": 1.5})
            if kind == "waves":
                values = np.sin(x * fx + y * fy) + np.sin(x * fy / 3) * np.sin(y * fx / 2)
            elif kind == "squares":
                values = np.sign(np.sin(x * fx + 0.1) * np.sin(y * fy + 0.1))
            elif kind == "saw":
                values = (x * fx + y * fy) / 3 % 2 - 1
            else:
                cell = self.dice.pick({1: 2, 2: 1, 4: 1, 8: 1, 16: 1})
                coarse = self.dice.noise((height // cell + 1, width // cell + 1))
                way = self.dice.pick({cv2.INTER_NEAREST: 1, cv2.INTER_LINEAR: 2})
                values = cv2.resize(coarse, None, fx=cell, fy=cell, interpolation=way)
            return saturated(values[:height, :width] * self.dice.scale(10, 90) + 128)

        width, height = self.size[0] + 64, self.size[1] + 64
        picture = Picture(plane(width, height), flat((width, height), 0).chroma)
        if self.dice.chance(0.6):
            picture.chroma[:] = np.dstack([plane(width // 2, height // 2) for _ in range(2)])
        return picture

    def pattern(self, count: int) -> Shot:
        source, (dx, dy) = self.texture(), self.velocity(0.7, 16)
        return [viewed(source, self.size, dx * n, dy * n) for n in range(count)]

    def levels(self, count: int) -> Shot:
        """Pictures that differ in brightness alone."""
        ground, step = self.backdrop(), self.dice.whole(6, 50)
        greys = (flat(self.size, 16 + step * n % 220) for n in range(count))
        return [ground.blended(grey, 0.85) for grey in greys]

    def static(self, count: int) -> Shot:
        """Unrelated pictures, alike only in their grain."""
        cell = self.dice.pick({2: 1, 4: 1, 8: 1, 16: 1})
        shot = [flat(self.size, 0) for _ in range(count)]
        for picture in shot:
            coarse = self.dice.noise((self.size[1] // cell + 1, self.size[0] // cell + 1))
            picture.luma[:] = saturated(cv2.resize(coarse * 50 + 128, self.size))
        return shot
