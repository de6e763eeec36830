"""Weaves fields into frames, and does to them what tapes, filters and encoders do."""

from fractions import Fraction

import av
import cv2
import numpy as np
from pictures import Dice, Picture, Plane, saturated
from shots import unpacked


def woven(top: Picture, bottom: Picture) -> Picture:
    frame = top.copy()
    frame.luma[1::2], frame.chroma[1::2] = bottom.luma[1::2], bottom.chroma[1::2]
    return frame


def packed(frame: Picture) -> Plane:
    samples = np.concatenate([frame.luma.ravel(), frame.chroma.transpose(2, 0, 1).ravel()])
    return samples.reshape(-1, frame.size[0])


def noisy(frames: list[Picture], dice: Dice) -> list[Picture]:
    """Tape noise is smeared along the lines, and may be much stronger in the colour."""
    strength, smear = dice.scale(0.5, 9), dice.pick({1: 3, 2: 1, 4: 1})
    colour = strength * dice.pick({0: 1, 0.5: 1, 1: 3, 1.6: 1})

    def with_noise(plane: Plane, amount: float) -> Plane:
        noise = cv2.blur(dice.noise(plane.shape), (smear, 1))
        return saturated(plane + noise * np.float32(amount * smear**0.5))

    return [Picture(with_noise(f.luma, strength), with_noise(f.chroma, colour)) for f in frames]


def jittered(frames: list[Picture], dice: Dice) -> list[Picture]:
    """Each line starts a little early or late."""
    amount = dice.scale(0.04, 0.3)
    x, y = np.meshgrid(*(np.arange(side, dtype=np.float32) for side in frames[0].size))

    def shifted(luma: Plane) -> Plane:
        starts = dice.noise((len(luma), 1)) * np.float32(amount)
        return cv2.remap(luma, x + starts, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)

    return [Picture(shifted(frame.luma), frame.chroma) for frame in frames]


def denoised(frames: list[Picture], dice: Dice) -> list[Picture]:
    """Noise reduction leaves a faint trail of the frames before."""
    share, limit = dice.between(0.1, 0.45), dice.scale(1, 6)
    result = frames[:1]
    for frame in frames[1:]:
        trail = (result[-1].luma.astype(np.float32) - frame.luma) * np.float32(share)
        result.append(Picture(saturated(frame.luma + trail.clip(-limit, limit)), frame.chroma))
    return result


def chroma_mixed(frames: list[Picture], dice: Dice) -> list[Picture]:
    """Subsampling that ignores fields mixes their colours."""
    side = dice.between(0.1, 0.25)
    taps = np.array([[side], [1 - 2 * side], [side]], np.float32)
    return [Picture(frame.luma, cv2.filter2D(frame.chroma, -1, taps)) for frame in frames]


def crawling(frames: list[Picture], dice: Dice) -> list[Picture]:
    """Composite video turns fine detail into colour that flips with each frame."""
    gain, taps = dice.scale(0.1, 0.6), np.array([[-0.5, 1, -0.5]], np.float32)
    result = []
    for n, frame in enumerate(frames):
        detail = cv2.filter2D(frame.luma[::2, ::2], cv2.CV_32F, taps)[..., None]
        result.append(Picture(frame.luma, saturated(frame.chroma + detail * (gain * (-1) ** n))))
    return result


def coded(frames: list[Picture], dice: Dice) -> list[Picture]:
    name = dice.pick({"mpeg2video": 7, "libx264": 1})
    encoder = av.CodecContext.create(name, "w")
    assert isinstance(encoder, av.VideoCodecContext)
    encoder.width, encoder.height = frames[0].size
    encoder.pix_fmt, encoder.time_base = "yuv420p", Fraction(1001, 30000)
    options = {"threads": "1", "g": str(dice.pick({15: 6, 1: 1, 60: 1}))}
    options["bf"] = "2" if options["g"] != "1" and dice.chance(0.75) else "0"
    if dice.chance(0.85):
        options["flags"] = "+ildct+ilme" if name == "mpeg2video" else "+ildct"
    if name == "mpeg2video":
        quantiser = str(round(dice.scale(2, 20)))
        options |= {"qmin": quantiser, "qmax": quantiser}
    else:
        options |= {"preset": "veryfast", "crf": str(dice.whole(16, 30))}
    encoder.options = options
    sources = [av.VideoFrame.from_ndarray(packed(frame), "yuv420p") for frame in frames]
    for number, source in enumerate(sources):
        source.pts = number
    packets = [packet for source in [*sources, None] for packet in encoder.encode(source)]
    decoder = av.CodecContext.create("h264" if name == "libx264" else name, "r")
    assert isinstance(decoder, av.VideoCodecContext)
    decoder.thread_count = 1
    decoded = [frame for packet in [*packets, None] for frame in decoder.decode(packet)]
    assert len(decoded) == len(frames)
    return [unpacked(frame.to_ndarray()) for frame in decoded]


def damaged(frames: list[Picture], dice: Dice) -> list[Picture]:
    if dice.chance(0.25):
        return frames
    for harm, probability in (
        (jittered, 0.07),
        (noisy, 0.45),
        (crawling, 0.06),
        (denoised, 0.1),
        (chroma_mixed, 0.12),
        (coded, 0.85),
    ):
        frames = harm(frames, dice) if dice.chance(probability) else frames
    return frames
