"""Lays shots into fields, adds what is made at the field rate, and says what is true of them."""

from dataclasses import dataclass, replace
from itertools import count, cycle, islice

import cv2
import numpy as np
from looks import dressed
from pictures import Dice, Picture, flat
from shots import Studio

DISORDERED = 7
UNKNOWN = -1


@dataclass(frozen=True)
class Field:
    """The three numbers never fall, and rise when what they count changes."""

    shown: Picture
    shot: int
    picture: int
    overlay: int = 0
    line_copy: bool = False


def run_lengths(dice: Dice, length: int) -> list[int]:
    """Mostly irregular, so that the network learns no cadence: that is the search's job."""
    kind = dice.pick({"video": 24, "pairs": 13, "3:2": 12, "uneven": 23, "wild": 28})
    if kind == "3:2":
        return [dice.whole(1, 3), *islice(cycle((2, 3)[:: dice.sign()]), length)]
    if kind == "pairs":
        return [dice.whole(1, 2), *[2] * length]
    wild = {1: 3.0, 2: 4, 3: 2, 4: 1, 5: 0.5, 7: 0.3}
    weights = {"video": {1: 1.0}, "uneven": {2: 3.0, 3: 2}, "wild": wild}[kind]
    return [dice.pick(weights) for _ in range(length)]


def telecined(studio: Studio, length: int, number: int) -> list[Field]:
    runs = run_lengths(studio.dice, length)
    slots = [index for index, run in enumerate(runs) for _ in range(run)][:length]
    shot = dressed(studio.shot(slots[-1] + 1), studio.dice, film=max(runs) > 1)
    fields = [Field(shot[0], number, 1000 * number)]
    for slot in slots[1:]:
        last, shown = fields[-1], shot[slot]
        fields.append(Field(shown, number, last.picture + (not same(last.shown, shown))))
    return fields


def same(a: Picture, b: Picture) -> bool:
    return a is b or (np.array_equal(a.luma, b.luma) and np.array_equal(a.chroma, b.chroma))


def with_overlay(fields: list[Field], studio: Studio) -> list[Field]:
    """A ticker, rolling credits or a moving inset, or else subtitles that change on any field."""
    dice, (width, height) = studio.dice, studio.size
    kind = dice.pick({"ticker": 4, "roll": 2, "inset": 2, "subtitle": 2})
    tall = min(height // 2, dice.whole(14, 40) if kind != "inset" else height // dice.whole(3, 6))
    area = (height, width) if kind == "roll" else (tall, width // (3 if kind == "inset" else 1))
    art = lettering(dice, area)
    top = dice.whole(0, height - area[0]) if dice.chance(0.5) else max(0, height - area[0] - 12)
    opaque, level = kind != "roll" and kind != "subtitle" and dice.chance(0.6), dice.whole(16, 90)
    speed, subtitle = dice.whole(1, 2 if kind == "roll" else 8), 0
    result = []
    for n, field in enumerate(fields):
        subtitle += dice.chance(0.12)
        step = subtitle if kind == "subtitle" else n
        moved = np.roll(art, -step * (97 if kind == "subtitle" else speed), int(kind != "roll"))
        shown = field.shown.copy()
        patch = shown.luma[top : top + area[0], : area[1]]
        patch[:] = np.maximum(level if opaque else patch, moved)
        result.append(replace(field, shown=shown, overlay=step))
    return result


def lettering(dice: Dice, shape: tuple[int, int]) -> np.ndarray:
    if dice.chance(0.3) or min(shape) < 14:
        cell = dice.whole(2, 5)
        cells = dice.noise((shape[0] // cell + 1, shape[1] // cell + 1)) > 0.4
        return np.kron(cells, np.full((cell, cell), 225, np.uint8))[: shape[0], : shape[1]]
    art = np.zeros(shape, np.uint8)
    size, thickness = dice.between(0.4, 1), dice.whole(1, 2)
    for baseline in range(min(shape[0] - 3, 26), shape[0], dice.whole(30, 70)):
        text = "".join(chr(dice.whole(60, 122)) for _ in range(dice.whole(12, 70)))
        cv2.putText(art, text, (0, baseline), 0, size, (235,), thickness, cv2.LINE_AA)
    return art


def with_fade(fields: list[Field], studio: Studio) -> list[Field]:
    """A fade changes every field, but makes no new picture."""
    dice = studio.dice
    target = flat(studio.size, dice.pick({16: 3, 235: 1, 128: 1}))
    shares = np.minimum(1, np.arange(len(fields)) / dice.scale(14, 90))[:: dice.sign()]
    return [
        replace(field, shown=field.shown.blended(target, share))
        for field, share in zip(fields, shares)
        if share < 0.95
    ]


def with_dissolve(fields: list[Field], studio: Studio) -> list[Field]:
    """The weaker shot counts as video over the stronger."""
    other = telecined(studio, len(fields), 0)
    result, picture = [], fields[0].picture
    for n, share in enumerate(np.linspace(0.1, 0.9, len(fields))):
        stronger = other if share > 0.5 else fields
        picture += n > 0 and stronger[n].picture != stronger[n - 1].picture
        shown = fields[n].shown.blended(other[n].shown, share)
        result.append(replace(fields[n], shown=shown, picture=picture, overlay=n))
    return result


def with_line_copies(fields: list[Field], start: int, top_first: bool, dice: Dice) -> list[Field]:
    """Overwrites the spare field of a picture with the lines of the field beside it."""
    result, way = list(fields), dice.sign()
    for n in range(1, len(fields) - 1):
        spare = n + dice.sign()
        if fields[n - 1].picture == fields[n + 1].picture and dice.chance(0.6):
            if any(field.line_copy for field in result[max(0, n - 2) : n + 3]):
                continue
            parity = (start + n + (not top_first)) % 2
            shown = fields[n].shown.copy()
            for plane in (shown.luma, shown.chroma):
                shift = 0 if way > 0 else 2 * parity - 1
                plane[1 - parity :: 2] = np.roll(plane[parity::2], shift, 0)
            result[spare] = replace(fields[spare], shown=shown, line_copy=True)
    return result


def programme(studio: Studio, length: int, top_first: bool) -> list[Field]:
    dice, numbers = studio.dice, count(1)
    fields: list[Field] = []
    while len(fields) < length:
        shot = telecined(studio, round(dice.scale(5, 48)), next(numbers))
        effect = dice.pick(studio.effects)
        if effect == "copies":
            shot = with_line_copies(shot, len(fields), top_first, dice)
        elif effect != "none" and len(shot) > 9:
            effects = {"overlay": with_overlay, "fade": with_fade, "dissolve": with_dissolve}
            shot = effects[effect](shot, studio)
        fields += shot
    return fields[:length]


def truth(fields: list[Field], index: int) -> tuple[int, bool, bool]:
    """The class of a field and the two before, whether it is a cut, and whether a copy's weave."""
    if index == 0:
        return UNKNOWN, False, False
    links = [(fields[n - 1], fields[n]) for n in range(max(1, index - 1), index + 1)]
    before, field = links[-1]
    cut = field.shot > before.shot
    copied = field.picture == before.picture and field.line_copy != before.line_copy
    if any((b.picture, b.overlay) < (a.picture, a.overlay) for a, b in links):
        return DISORDERED, cut, copied
    new = [True, *(a.picture != b.picture for a, b in links)][-2:]
    shape = 2 * new[0] + new[1]
    if not any(a.picture == b.picture and a.overlay != b.overlay for a, b in links):
        return shape, cut, copied
    # Video over a picture that holds still is just video.
    near = [f.picture for f in fields[max(0, index - 5) : index + 3] if f.shot == field.shot]
    moving = all(a.overlay != b.overlay for a, b in links)
    return (3 if moving and len(set(near)) == 1 else 4 + shape), cut, copied
