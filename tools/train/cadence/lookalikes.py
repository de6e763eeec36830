"""Shots in which one kind of video is easily taken for another, too rare among the ordinary."""

from collections.abc import Callable
from typing import ClassVar

from looks import striped
from shots import Shot, Studio


class LookalikeStudio(Studio):
    """Moving by about a line, a picture puts its lines where the other field had them."""

    effects: ClassVar = {"none": 70.0, "overlay": 6, "fade": 4, "dissolve": 20}
    last_source: Shot | None = None

    def shot(self, count: int) -> Shot:
        kinds: dict[Callable[[int], Shot], float] = {
            self.filmed: 35,
            self.panned: 35,
            self.blinds: 12,
            self.pattern: 12,
            self.boxes: 6,
        }
        return self.dice.pick(kinds)(count)

    def source(self) -> Shot:
        """Often the same again, which makes a cut between two views of one scene."""
        if self.last_source is None or self.dice.chance(0.6):
            self.last_source = super().source()
        return self.last_source

    def velocity(self, slowest: float, fastest: float) -> tuple[float, float]:
        if self.dice.chance(0.2):
            return super().velocity(slowest, fastest)
        lines = self.dice.pick({self.dice.scale(0.15, 3): 6, 1: 2, 2: 1, 0.5: 1})
        across = self.dice.between(-1, 1) if self.dice.chance(0.4) else 0
        return across, lines * self.dice.sign()

    def blinds(self, count: int) -> Shot:
        return striped(self.still(count), self.dice)
