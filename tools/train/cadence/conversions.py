"""Shots that went through a standards converter, which mixes neighbouring pictures."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from fields import Field
from looks import dressed
from pictures import Dice, Plane
from shots import Shot, Studio


def converted_positions(dice: Dice, length: int, cut: int) -> Plane:
    """Each new field mixes the two nearest fields of a pulldown, or the two nearest pictures.
    An edit may have shortened the pictures on both sides of the start of picture `cut`."""
    runs, step = dice.pick(
        {
            ((2, 3), 1.2): 8,
            ((2,), 5 / 6): 5,
            ((2,), 1.2): 4,
            ((2, 3, 3, 2), 1.2): 0.5,
            ((2,) * 11 + (3,), 5 / 6): 1,
            ((3, 3, 4), dice.pick({1.2: 1, 5 / 6: 1})): 1,
            ((2, 3), dice.between(0.75, 1.3)): 1.5,
            ((2,), dice.between(0.7, 0.95)): 1,
            ((1,), dice.pick({0.48: 2, 0.4: 1, 5 / 12: 1, 0.6: 1, 0.3: 1})): 2.5,
        }
    )
    counts = np.array(runs * (2 * length + 9))
    counts[cut - 1 : cut + 1] = [dice.whole(1, run) for run in counts[cut - 1 : cut + 1]]
    old = np.repeat(np.arange(len(counts)), counts)
    times = dice.between(0, 5) + step * np.arange(length)
    # Some converters mix only near the middle between two fields.
    shares = np.clip((times % 1 - 0.5) * dice.pick({1: 5, 1.5: 1}) + 0.5, 0, 1)
    return np.interp(times // 1 + shares, np.arange(len(old)), old)


def frame_positions(dice: Dice, length: int) -> Plane:
    """Both fields of a frame hold one mix: 3:2 that was blend-deinterlaced, or a change of rate."""
    frames = np.arange(length) // 2
    if dice.chance(0.55):
        first = 2 * frames + dice.whole(0, 4)
        return (first * 2 // 5 + (first + 1) * 2 // 5) / 2
    step = dice.pick({0.8: 4, 5 / 6: 3, 0.6: 1, 0.72: 1, 0.64: 1})
    return dice.pick({0: 1, dice.between(0, 1): 2}) + step * frames


def owners(positions: Plane) -> Plane:
    """The nearest picture. An even mix goes to the picture that has no purer field."""
    earlier, later = (np.floor(positions + nudge).astype(int) for nudge in (0.49, 0.51))
    return np.where(np.isin(earlier, earlier[earlier == later]), later, earlier)


def mixed(shot: Shot, positions: Plane) -> Shot:
    mixes = {p: shot[int(p)].blended(shot[int(p) + 1], p % 1) for p in set(positions)}
    return [mixes[position] for position in positions]


def blended(studio: Studio, length: int, number: int) -> list[Field]:
    """It may hold a cut, so it takes the number after its own too."""
    dice = studio.dice
    cut = dice.whole(2, length)
    kind = dice.pick({"fields": 7, "frames": 2.5, "video": 1.2})
    if kind == "video":
        positions = dice.between(0, 1) + dice.pick({1.2: 1, 5 / 6: 1}) * np.arange(length)
    elif kind == "frames":
        positions = frame_positions(dice, length)
    else:
        positions = converted_positions(dice, length, cut)
    pictures = int(positions[-1]) + 2
    shot: Shot = []
    for count in (cut, pictures - cut) if pictures > cut else (pictures,):
        shot += dressed(studio.moving_shot(count), dice, film=kind != "video")
    fields = [
        Field(mix, number + int(owner >= cut), 1000 * number + n)
        for n, (mix, owner) in enumerate(zip(mixed(shot, positions), owners(positions)))
    ]
    if kind == "video":
        # It has no clean fields to choose, and must lose none.
        return fields
    # A held drawing is one picture.
    numbers = np.cumsum([0, *(not a.same_as(b) for a, b in pairwise(shot))])
    positions = np.interp(positions, np.arange(len(shot)), numbers)
    return [
        replace(field, picture=1000 * number + int(owner), ghost=float(position - owner))
        for field, position, owner in zip(fields, positions, owners(positions))
    ]


class ConvertingStudio(Studio):
    shot_lengths = (14, 100)
    blend_share = 0.85
