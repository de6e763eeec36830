"""What a picture may have before it is split into fields. None of it is a sign of interlacing."""

from collections.abc import Callable

import cv2
import numpy as np
from pictures import Dice, Picture, Plane, flat, saturated
from shots import Shot


def each(shot: Shot, change: Callable[[Picture], Picture]) -> Shot:
    """Keeps held pictures held."""
    changed = {key: change(picture) for key, picture in {id(p): p for p in shot}.items()}
    return [changed[id(picture)] for picture in shot]


def held(shot: Shot, dice: Dice) -> Shot:
    longest = dice.whole(2, 4)
    return [picture for picture in shot for _ in range(dice.whole(1, longest))][: len(shot)]


def filtered(shot: Shot, dice: Dice) -> Shot:
    """Softened against line twitter, or sharpened."""
    side = dice.pick({0.25: 3, 0.12: 1, -0.3: 2})
    taps = np.array([[side], [1 - 2 * side], [side]], np.float32)
    return each(shot, lambda p: Picture(cv2.filter2D(p.luma, -1, taps), p.chroma))


def dimmed(shot: Shot, dice: Dice) -> Shot:
    black, share = flat(shot[0].size, 16), dice.between(0.5, 0.93)
    return each(shot, lambda picture: picture.blended(black, share))


def letterboxed(shot: Shot, dice: Dice) -> Shot:
    width, height = shot[0].size
    bar = dice.whole(height // 12, height // 5)

    def boxed(picture: Picture) -> Picture:
        result = picture.copy()
        for top in (0, height - bar):
            result.paint(0, top, (width, bar), (16, 128, 128))
        return result

    return each(shot, boxed)


def faded(shot: Shot, dice: Dice) -> Shot:
    target = flat(shot[0].size, dice.pick({16: 4, 235: 1, 128: 1}))
    shares = np.linspace(dice.between(0, 0.3), dice.between(0.6, 0.97), len(shot))[:: dice.sign()]
    return [picture.blended(target, share) for picture, share in zip(shot, shares)]


def flashed(shot: Shot, dice: Dice) -> Shot:
    white = flat(shot[0].size, 235)
    return [p.blended(white, dice.between(0.2, 0.9)) if dice.chance(0.15) else p for p in shot]


def striped(shot: Shot, dice: Dice) -> Shot:
    """Stripes one to three lines high: still, panning, or drifting by lines."""
    width, height = shot[0].size
    thickness, depth = dice.pick({1: 5, 2: 2, 3: 0.5}), dice.scale(10, 220)
    kept = dice.pick({0.0: 2, 0.5: 2, 0.8: 1})
    whole = dice.chance(0.2)
    left, top = (0, 0) if whole else (dice.whole(0, width // 2), dice.whole(0, height // 2))
    wide, high = (
        round(side * (1 if whole else dice.between(0.15, 0.8))) for side in (width, height)
    )
    dx = 0 if whole else dice.pick({0: 2, 1: 1, 2: 1, 5: 1})
    drift = dice.pick({0: 3, 1: 2})
    dy = drift if not whole and dice.chance(0.5) else 0

    def lay(picture: Picture, n: int) -> Picture:
        result = picture.copy()
        x, y = (left + dx * n) % width, (top + dy * n) % height
        patch = result.luma[y : y + high, x : x + wide]
        lines = (np.arange(y, y + len(patch))[:, None] - drift * n) // thickness % 2
        if patch.size:
            bars = (1 - kept) * 128 + (lines - 0.5) * depth
            patch[:] = saturated(patch * np.float32(kept) + bars.astype(np.float32))
        return result

    if dx == 0 and drift == 0:
        return each(shot, lambda picture: lay(picture, 0))
    return [lay(picture, n) for n, picture in enumerate(shot)]


def grainy(shot: Shot, dice: Dice) -> Shot:
    """Film grain, new in each picture."""
    strength, blur = dice.scale(0.7, 6), dice.pick({0: 1, 0.6: 2, 1.0: 1})

    def grain(plane: Plane) -> Plane:
        noise = dice.noise(plane.shape)
        return cv2.GaussianBlur(noise, (5, 5), blur) * (1 + 2 * blur) if blur else noise

    return [Picture(saturated(p.luma + grain(p.luma) * strength), p.chroma) for p in shot]


def dressed(shot: Shot, dice: Dice, film: bool) -> Shot:
    # In video, grain cannot be told from noise, and a drift of a line a field from a still.
    for look, probability in (
        (held, 0.2 if film else 0.03),
        (filtered, 0.35),
        (dimmed, 0.1),
        (faded, 0.06),
        (flashed, 0.04),
        (grainy, 0.2 if film else 0),
        (striped, 0.17 if film else 0.03),
        (letterboxed, 0.1),
    ):
        shot = look(shot, dice) if dice.chance(probability) else shot
    return shot
