"""What cassettes and composite cables do to frames."""

import cv2
import numpy as np
from pictures import Dice, Picture, Plane, saturated


def noisy(frames: list[Picture], dice: Dice, least: float = 0.5) -> list[Picture]:
    """Tape noise is smeared along the lines, and may be much stronger in the colour."""
    strength, smear = dice.scale(least, 9), dice.pick({1: 3, 2: 1, 3: 2, 5: 1})
    colour = strength * dice.pick({0: 1, 0.5: 1, 1: 3, 1.6: 1})
    colour_smear = dice.pick({smear: 1, dice.whole(6, 20): 1})
    # A reducer in the player, or the tape's own crosstalk, joins the lines of a field.
    joined = np.array([[0.6], [0], [0.8]] if dice.chance(0.2) else [[1]], np.float32)

    def with_noise(plane: Plane, amount: float, width: int) -> Plane:
        along = np.full(width, amount / width**0.5, np.float32)
        noise = cv2.sepFilter2D(dice.noise(plane.shape), -1, along, joined)
        return cv2.add(plane, noise, dtype=cv2.CV_8U)

    return [
        Picture(with_noise(f.luma, strength, smear), with_noise(f.chroma, colour, colour_smear))
        for f in frames
    ]


def jittered(frames: list[Picture], dice: Dice) -> list[Picture]:
    """Each line starts a little early or late, and each field leans and waves."""
    ragged, waving, leaning = dice.scale(0.04, 0.6), dice.scale(0.05, 1.2), dice.scale(0.03, 0.5)
    x, y = np.meshgrid(*(np.arange(side, dtype=np.float32) for side in frames[0].size))
    turns = y[::2, :1] * dice.scale(0.008, 0.08)

    def shifted(luma: Plane) -> Plane:
        starts = dice.noise((len(luma), 1)) * np.float32(ragged)
        for parity in (0, 1):
            wave = np.sin(turns + dice.between(0, 7))
            starts[parity::2] += waving * wave + leaning * dice.noise((1, 1))
        return cv2.remap(luma, x + starts, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)

    return [Picture(shifted(frame.luma), frame.chroma) for frame in frames]


def softened(frames: list[Picture], dice: Dice) -> list[Picture]:
    width = dice.whole(2, 5)
    return [Picture(cv2.blur(f.luma, (width, 1)), cv2.blur(f.chroma, (width, 1))) for f in frames]


def scratched(frames: list[Picture], dice: Dice) -> list[Picture]:
    """Dropouts, and now and then a band of bad tracking or data lines past the margins."""
    often, (width, height) = dice.scale(0.05, 0.9), frames[0].size
    band = dice.pick(
        {(0, 0): 8, (0, dice.whole(2, 16)): 1, (height - dice.whole(8, 22), height): 1}
    )
    result = [frame.copy() for frame in frames]
    for frame in result:
        while dice.chance(often * 0.7):
            length = round(dice.scale(10, 300))
            place = dice.whole(-length, width), dice.whole(0, height)
            frame.paint(*place, (length, 1), (dice.pick({235: 3, 16: 1}), 0, 0))
        for line in frame.luma[band[0] : band[1]] if height >= 200 else ():
            line[:] = np.roll(line, dice.whole(4, 30))
    return result


def flickering(frames: list[Picture], dice: Dice) -> list[Picture]:
    """Two heads of unequal gain, under an unsteady level control."""
    unequal, unsteady = dice.between(-0.03, 0.03), dice.scale(0.001, 0.015)
    result = [frame.copy() for frame in frames]
    for frame in result:
        for parity, gain in enumerate(dice.random.normal((1 + unequal, 1 - unequal), unsteady)):
            lines = frame.luma[parity::2]
            lines[:] = cv2.convertScaleAbs(lines, alpha=gain, beta=16 * (1 - gain))
    return result


def rainbowed(frames: list[Picture], dice: Dice) -> list[Picture]:
    """Composite video turns fine detail into colour that flips with each frame."""
    gain, taps = dice.scale(0.1, 0.6), np.array([[-0.5, 1, -0.5]], np.float32)
    result = []
    for n, frame in enumerate(frames):
        detail = cv2.filter2D(frame.luma[::2, ::2], cv2.CV_32F, taps)[..., None]
        result.append(Picture(frame.luma, saturated(frame.chroma + detail * (gain * (-1) ** n))))
    return result


def crawling(frames: list[Picture], dice: Dice) -> list[Picture]:
    """It also leaves the subcarrier in the luma, most of all at the edges of colours."""
    floor, gain, most = dice.scale(0.3, 4), dice.scale(0.4, 3), dice.scale(8, 40)
    pitch, turn = dice.pick({(0.265, 0.5): 3, (0.328, 0.25): 1, (0.25, 0.5): 1})
    x, y = np.meshgrid(*(np.arange(side, dtype=np.float32) for side in frames[0].size))
    phases = x * pitch + (y + dice.whole(0, 1)) // 2 * turn
    carriers = [np.sin(2 * np.pi * (phases + n * turn)) for n in range(4)]
    result = []
    for n, frame in enumerate(frames):
        edges = cv2.morphologyEx(frame.chroma, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
        strength = np.minimum(floor + cv2.add(*cv2.split(edges)) * np.float32(gain / 2), most)
        dots = cv2.resize(strength, frame.size) * carriers[n % 4]
        result.append(Picture(cv2.add(frame.luma, dots, dtype=cv2.CV_8U), frame.chroma))
    return result


def taped(frames: list[Picture], dice: Dice) -> list[Picture]:
    for harm, probability in ((softened, 0.7), (crawling, 0.1), (jittered, 0.85)):
        frames = harm(frames, dice) if dice.chance(probability) else frames
    frames = noisy(frames, dice, least=1.2)
    for harm, probability in ((scratched, 0.6), (flickering, 0.3)):
        frames = harm(frames, dice) if dice.chance(probability) else frames
    return frames
