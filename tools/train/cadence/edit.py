"""Lays shots into fields, and adds what is made at the field rate."""

from dataclasses import replace
from itertools import count, cycle, islice

import numpy as np
from conversions import blended
from fields import Field
from lettering import lettering
from looks import dressed
from pictures import Dice, flat
from shots import Studio


def run_lengths(dice: Dice, length: int) -> list[int]:
    """Mostly irregular, so that the network learns no cadence: that is the search's job."""
    kind = dice.pick(
        {"video": 28, "pairs": 13, "3:2": 14, "uneven": 19, "frames": 7, "slow": 4, "wild": 17}
    )
    if kind == "3:2":
        return [dice.whole(1, 3), *islice(cycle((2, 3)[:: dice.sign()]), length)]
    if kind == "pairs":
        return [dice.whole(1, 2), *[2] * length]
    wild = {1: 3.0, 2: 4, 3: 2, 4: 1, 5: 0.5, 7: 0.3}
    weights = {
        "video": {1: 1.0},
        "uneven": {2: 3.0, 3: 2},
        "frames": {2: 3.0, 4: 1.2, 6: 0.1},
        "slow": {3: 2.0, 4: 2, 5: 0.5},
        "wild": wild,
    }[kind]
    return [dice.pick(weights) for _ in range(length)]


def telecined(studio: Studio, length: int, number: int) -> list[Field]:
    runs = run_lengths(studio.dice, length)
    slots = [index for index, run in enumerate(runs) for _ in range(run)][:length]
    shot = dressed(studio.shot(slots[-1] + 1), studio.dice, film=max(runs) > 1)
    fields = [Field(shot[0], number, 1000 * number)]
    for slot in slots[1:]:
        last, shown = fields[-1], shot[slot]
        fields.append(Field(shown, number, last.picture + (not shown.same_as(last.shown))))
    return fields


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
    dice, numbers = studio.dice, count(1, 2)
    is_converted = dice.chance(studio.blend_share)
    fields: list[Field] = []
    while len(fields) < length:
        count_of_fields = round(dice.scale(*studio.shot_lengths))
        count_of_fields = min(count_of_fields, max(10, length - len(fields)))
        if is_converted and dice.chance(0.9):
            # Mixes of whole frames must start on one.
            fields += fields[-1:] * (len(fields) % 2)
            fields += blended(studio, max(count_of_fields, 12), next(numbers))
            continue
        shot = telecined(studio, count_of_fields, next(numbers))
        effect = dice.pick(studio.effects)
        if effect == "copies":
            shot = with_line_copies(shot, len(fields), top_first, dice)
        elif effect != "none" and len(shot) > 9:
            effects = {"overlay": with_overlay, "fade": with_fade, "dissolve": with_dissolve}
            shot = effects[effect](shot, studio)
        fields += shot
    return fields[:length]
