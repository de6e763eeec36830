"""Text, or something as busy, for tickers and credits."""

import cv2
import numpy as np
from pictures import Dice


def lettering(dice: Dice, shape: tuple[int, ...]) -> np.ndarray:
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
