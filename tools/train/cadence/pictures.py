"""Progressive pictures, and the chance that shapes them."""

from dataclasses import dataclass
from typing import Any, TypeVar

import cv2
import numpy as np
from numpy.typing import NDArray

Plane = NDArray[Any]
Size = tuple[int, int]
T = TypeVar("T")


@dataclass(frozen=True)
class Picture:
    """8-bit 4:2:0. Chroma is (row, column, component)."""

    luma: Plane
    chroma: Plane

    @property
    def size(self) -> Size:
        return self.luma.shape[1], self.luma.shape[0]

    def copy(self) -> "Picture":
        return Picture(self.luma.copy(), self.chroma.copy())

    def same_as(self, other: "Picture") -> bool:
        return self is other or (
            np.array_equal(self.luma, other.luma) and np.array_equal(self.chroma, other.chroma)
        )

    def blended(self, other: "Picture", share: float) -> "Picture":
        """With `share` of the other picture."""
        return Picture(
            cv2.addWeighted(self.luma, 1 - share, other.luma, share, 0),
            cv2.addWeighted(self.chroma, 1 - share, other.chroma, share, 0),
        )

    def paint(self, x: float, y: float, size: Size, colour: tuple[int | None, int, int]) -> None:
        """A box. Without a luma value only its colour shows."""
        left, top = max(0, int(x)), max(0, int(y))
        right, bottom = max(0, int(x) + size[0]), max(0, int(y) + size[1])
        if colour[0] is not None:
            self.luma[top:bottom, left:right] = colour[0]
        if colour[1]:
            self.chroma[top // 2 : bottom // 2, left // 2 : right // 2] = colour[1:]


def flat(size: Size, level: float, cb: int = 128, cr: int = 128) -> Picture:
    width, height = size
    chroma = np.empty((height // 2, width // 2, 2), np.uint8)
    chroma[:] = cb, cr
    return Picture(np.full((height, width), np.clip(level, 0, 255), np.uint8), chroma)


def saturated(values: Plane) -> Plane:
    return cv2.add(values, 0, dtype=cv2.CV_8U)  # type: ignore[call-overload,no-any-return]


class Dice:
    def __init__(self, seed: int) -> None:
        self.random = np.random.default_rng(seed)
        self.normal = self.random.standard_normal(1 << 22, np.float32)

    def chance(self, probability: float) -> bool:
        return bool(self.random.random() < probability)

    def whole(self, lowest: int, highest: int) -> int:
        return int(self.random.integers(lowest, max(lowest, highest) + 1))

    def between(self, lowest: float, highest: float) -> float:
        return float(self.random.uniform(lowest, highest))

    def scale(self, lowest: float, highest: float) -> float:
        """Each doubling is as likely as the next."""
        return float(np.exp(self.between(np.log(lowest), np.log(max(lowest, highest)))))

    def sign(self) -> int:
        return 1 if self.chance(0.5) else -1

    def pick(self, weighted: dict[T, float]) -> T:
        weights = np.array(list(weighted.values()))
        return list(weighted)[self.random.choice(len(weights), p=weights / weights.sum())]

    def noise(self, shape: tuple[int, ...]) -> Plane:
        """Cut from one long run of normal values, which is much quicker than drawing them."""
        count = int(np.prod(shape))
        start = self.whole(0, len(self.normal) - count)
        return self.normal[start : start + count].reshape(shape)
