"""Weaves fields into frames, and does to them what filters and encoders do."""

from fractions import Fraction

import av
import cv2
import numpy as np
from pictures import Dice, Picture, Plane, saturated
from shots import unpacked
from tape import crawling, flickering, jittered, noisy, rainbowed, taped


def woven(top: Picture, bottom: Picture) -> Picture:
    frame = top.copy()
    frame.luma[1::2], frame.chroma[1::2] = bottom.luma[1::2], bottom.chroma[1::2]
    return frame


def packed(frame: Picture) -> Plane:
    samples = np.concatenate([frame.luma.ravel(), frame.chroma.transpose(2, 0, 1).ravel()])
    return samples.reshape(-1, frame.size[0])


def denoised(frames: list[Picture], dice: Dice) -> list[Picture]:
    """Noise reduction leaves a faint trail of the frames before."""
    gives_up = dice.chance(0.6)
    share, limit = dice.between(0.1, 0.55), dice.scale(1, 10)
    result = frames[:1]
    for frame in frames[1:]:
        trail = (result[-1].luma.astype(np.float32) - frame.luma) * np.float32(share)
        trail = trail * np.exp(-np.abs(trail) / (2 * limit)) if gives_up else trail
        result.append(Picture(saturated(frame.luma + trail.clip(-limit, limit)), frame.chroma))
    return result


def chroma_mixed(frames: list[Picture], dice: Dice) -> list[Picture]:
    """Subsampling that ignores fields mixes their colours."""
    side = dice.between(0.1, 0.25)
    taps = np.array([[side], [1 - 2 * side], [side]], np.float32)
    return [Picture(frame.luma, cv2.filter2D(frame.chroma, -1, taps)) for frame in frames]


def coded(frames: list[Picture], dice: Dice) -> list[Picture]:
    name = dice.pick({"mpeg2video": 5, "libx264": 1})
    encoder = av.CodecContext.create(name, "w")
    assert isinstance(encoder, av.VideoCodecContext)
    encoder.width, encoder.height = frames[0].size
    encoder.pix_fmt, encoder.time_base = "yuv420p", Fraction(1001, 30000)
    options = {"threads": "1", "g": str(dice.pick({15: 6, 1: 1, 60: 1}))}
    options["bf"] = "2" if options["g"] != "1" and dice.chance(0.75) else "0"
    if dice.chance(0.85 if name == "mpeg2video" else 0.3):
        options["flags"] = "+ildct+ilme" if name == "mpeg2video" else "+ildct"
    if name == "mpeg2video":
        quantiser = str(round(dice.scale(2, 20)))
        options |= {"qmin": quantiser, "qmax": quantiser}
    else:
        options |= {"preset": "veryfast", "crf": str(dice.whole(16, 32))}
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


def damaged(frames: list[Picture], dice: Dice, tape_share: float) -> list[Picture]:
    if dice.chance(tape_share):
        frames = taped(frames, dice)
    elif dice.chance(0.25):
        return frames
    else:
        for harm, probability in ((crawling, 0.17), (jittered, 0.04), (noisy, 0.35)):
            frames = harm(frames, dice) if dice.chance(probability) else frames
    for harm, probability in (
        (flickering, 0.03),
        (rainbowed, 0.06),
        (denoised, 0.12),
        (chroma_mixed, 0.12),
        (coded, 0.85),
    ):
        frames = harm(frames, dice) if dice.chance(probability) else frames
    return frames
