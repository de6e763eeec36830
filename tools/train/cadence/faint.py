"""Shots with little to go on: a small face, a slow drift, rolling credits."""

from collections.abc import Callable
from typing import ClassVar

from lettering import lettering
from pictures import flat
from shots import Shot, Studio, viewed


class FaintStudio(Studio):
    effects: ClassVar = {"none": 94.0, "overlay": 2, "fade": 2, "dissolve": 2}
    shot_lengths = (20, 110)
    blend_share = 0.08
    tape_share = 0.45

    def shot(self, count: int) -> Shot:
        kinds: dict[Callable[[int], Shot], float] = {
            self.inset: 40,
            self.drifting: 26,
            self.filmed: 14,
            self.credits: 5,
            self.mouth: 10,
            self.still: 5,
        }
        return self.dice.pick(kinds)(count)

    def inset(self, count: int) -> Shot:
        """A still in which only a patch moves."""
        width, height = (min(side, 2 * round(self.dice.scale(14, 45))) for side in self.size)
        x, y = self.dice.whole(0, self.size[0] - width), self.dice.whole(0, self.size[1] - height)
        ground, shot = self.backdrop(), []
        for patch in Studio(self.footage, self.dice, (width, height)).filmed(count):
            shot.append(ground.copy())
            shot[-1].luma[y : y + height, x : x + width] = patch.luma
        return shot

    def drifting(self, count: int) -> Shot:
        source = self.photograph()
        x, y = self.corner(source)
        speed = self.dice.pick({self.dice.scale(0.1, 2.5): 6, 0.5: 1, 1: 2, 2: 1})
        speed *= self.dice.sign()
        dx, dy = self.dice.pick({(0, speed): 5, (speed, 0): 3.5, self.velocity(0.1, 2): 2})
        return [viewed(source, self.size, x + dx * n, y + dy * n, True) for n in range(count)]

    def credits(self, count: int) -> Shot:
        page = flat((self.size[0], self.size[1] + 4 * count), 16)
        page.luma[:] = lettering(self.dice, page.luma.shape).clip(16)
        speed = self.dice.pick({1: 3, 2: 3, 4: 1, self.dice.between(0.5, 4): 3})
        return [viewed(page, self.size, 0, speed * n, True) for n in range(count)]
