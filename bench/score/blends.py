"""Standards conversions that mix neighbouring pictures, and a judge of the ghosts left over."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from cases import Stream, Studio, low_passed, pulled_down
from judge import SYNC_TOLERANCE
from video import Picture, luma
from wear import tape, to_bytes

NTSC, PAL = 60000 / 1001, 50.0
RATES = {NTSC: "30000:1001", PAL: "25:1"}
MOST_GHOST = 0.15  # the share of a neighbouring picture that an output frame may hold


@dataclass(frozen=True)
class Blended:
    """A stream, and the pictures from before the blending, each with the middle of its time."""

    stream: Stream
    originals: list[Picture]
    times: list[float]
    # Of each field, in pictures: 2.25 is three parts of the third picture and one of the fourth.
    positions: list[float]


def middles(source: Stream, field_rate: float) -> list[float]:
    fields = np.array(source.fields)
    return [np.flatnonzero(fields == k).mean() / field_rate for k in dict.fromkeys(source.fields)]


def shown(source: Stream) -> list[Picture]:
    return [source.pictures[k] for k in dict.fromkeys(source.fields)]


def mix(source: Stream, at: float) -> Picture:
    before, after = (source.pictures[source.fields[int(at) + n]] for n in (0, 1))
    return to_bytes(before + (after.astype(np.float32) - before) * (at % 1))


def positions(source: Stream, instants: list[float]) -> list[float]:
    """Of the mixes at some instants, which are counted in the source's fields."""
    numbers = np.unique(source.fields, return_inverse=True)[1]
    return list(np.interp(instants, np.arange(len(numbers)), numbers))


def converted(source: Stream, old: float, new: float) -> Blended:
    """Each new field is a mix of the two old fields nearest in time."""
    instants = list(np.arange(0, len(source.fields) - 1, old / new))
    mixes = [mix(source, at) for at in instants]
    stream = replace(pulled_down(mixes, (1,)), rate=RATES[new], quantiser=4)
    return Blended(stream, shown(source), middles(source, old), positions(source, instants))


def in_whole_frames(source: Stream, instants: list[float], rate: float) -> Blended:
    mixes = [mix(source, at) for at in instants]
    stream = replace(pulled_down(mixes, (2,)), header="p", quantiser=4)
    twice = [at for at in instants for _ in range(2)]
    return Blended(stream, shown(source), middles(source, rate), positions(source, twice))


def blend_deinterlaced(source: Stream) -> Blended:
    """Each frame is the mean of its two fields' pictures."""
    return in_whole_frames(source, [at + 0.5 for at in range(0, len(source.fields), 2)], NTSC)


def frame_blended(pictures: list[Picture], rate: float) -> Blended:
    """Each progressive frame is a mix of the two pictures nearest in time."""
    source = pulled_down(pictures, (1,))
    instants = list(np.arange(0, len(source.fields) - 1, 2 * rate / NTSC))
    return in_whole_frames(source, instants, rate)


def on_tape(case: Blended) -> Blended:
    return replace(case, stream=replace(case.stream, wear=(tape,)))


def untouched(source: Stream, field_rate: float) -> Blended:
    stream = replace(source, rate=RATES[field_rate], quantiser=4)
    instants = [float(at) for at in range(len(source.fields))]
    return Blended(stream, shown(source), middles(source, field_rate), positions(source, instants))


def reel(s: Studio) -> list[Picture]:
    return [low_passed(picture) for picture in s.reel()]


BLENDS: dict[str, Callable[[Studio], Blended]] = {
    "film, NTSC to PAL": lambda s: converted(s.film(reel(s)), NTSC, PAL),
    "edited film, NTSC to PAL": lambda s: converted(s.edited(20, 40, 5), NTSC, PAL),
    "film, PAL to NTSC": lambda s: converted(pulled_down(reel(s), (2,)), PAL, NTSC),
    "30p, NTSC to PAL": lambda s: converted(pulled_down(reel(s), (2,)), NTSC, PAL),
    "3:2, blend-deinterlaced": lambda s: blend_deinterlaced(s.film(reel(s))),
    "true video, no blends": lambda s: untouched(pulled_down(reel(s), (1,)), PAL),
}


# Rarer ones. In the last three, hardly any field is clean.
CONVERSIONS: dict[str, Callable[[Studio], Blended]] = {
    "NTSC to PAL, on tape": lambda s: on_tape(converted(s.film(reel(s)), NTSC, PAL)),
    "2:3:3:2 to PAL": lambda s: converted(s.film(reel(s), (2, 3, 3, 2)), NTSC, PAL),
    "24 in 25 to NTSC": lambda s: converted(s.film(reel(s), (2,) * 11 + (3,)), PAL, NTSC),
    "18 a second to PAL": lambda s: converted(s.film(reel(s), (3, 3, 4)), NTSC, PAL),
    "24 to 30 frames": lambda s: frame_blended(reel(s), 24000 / 1001),
    "25 to 30 frames": lambda s: frame_blended(reel(s), 25),
    "24 straight to PAL": lambda s: converted(pulled_down(reel(s), (1,)), 24, PAL),
}


def coarse(picture: Picture) -> np.ndarray:
    """Block means, in which a ghost shows and an interpolated line does not."""
    plane = luma(picture)
    return plane.reshape(-1, 8, plane.shape[1] // 8, 8).mean(axis=(1, 3)).ravel()


def wrong_frames(case: Blended, output: list[Picture], times: list[float]) -> list[str]:
    """Pictures that are missing, repeated or ghosted. The two at each end are not judged."""
    truth = np.array([coarse(picture) for picture in case.originals])
    found: list[list[np.ndarray]] = [[] for _ in truth]
    for frame, time in zip(output, times, strict=True):
        seen = coarse(frame)
        late = np.abs(np.array(case.times) - time) > SYNC_TOLERANCE
        found[np.where(late, np.inf, np.square(truth - seen).sum(axis=1)).argmin()].append(seen)
    wrong = []
    for k in range(2, len(truth) - 2):
        steps = truth[[k - 1, k + 1]] - truth[k]
        ghosts = [
            (steps @ (seen - truth[k]) / np.square(steps).sum(axis=1)).max() for seen in found[k]
        ]
        wrong += [f"picture {k} repeated"] * (len(ghosts) - 1)
        if not ghosts or min(ghosts) > MOST_GHOST:
            wrong.append(f"picture {k} {'ghosted' if ghosts else 'missing'}")
    return wrong
