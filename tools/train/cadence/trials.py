"""Makes the scorer's streams, and keeps their block figures and their truth for fit_costs.py.

usage: trials.py FOOTAGE ROLE PROBE OUTPUT SEED...
"""

import sys
from pathlib import Path

import numpy as np
from blends import BLENDS, CONVERSIONS
from cases import FILM, MIXED, PATTERNS, Stream, Studio
from probe import Probe
from video import Picture, chroma, clips_in, luma
from worn import RATES, WORN

SUITES = {"patterns": PATTERNS, "film": FILM, "mixed": MIXED, "worn": WORN, "rates": RATES}
BLEND_SUITES = {"blends": BLENDS, "conversions": CONVERSIONS}


def planar(frame: Picture) -> np.ndarray:
    return np.concatenate([plane.ravel() for plane in (luma(frame), *np.hsplit(chroma(frame), 2))])


def drawings(stream: Stream) -> list[int]:
    """For each picture, the first that shows the same: a held drawing is one array shown again."""
    first: dict[int, int] = {}
    shown = (stream.pictures[index] for index in dict.fromkeys(stream.fields))
    return [first.setdefault(id(picture), number) for number, picture in enumerate(shown)]


def keep(path: Path, probe: Probe, stream: Stream, positions: list[float] | None) -> None:
    frames = stream.frames()
    size = luma(frames[0]).shape[1], luma(frames[0]).shape[0]
    numbers = np.unique(stream.fields, return_inverse=True)[1]
    np.savez(
        path,
        figures=probe.figures(np.stack([planar(frame) for frame in frames]), size, False),
        size=size,
        rate=[int(term) for term in stream.rate.split(":")],
        flag=stream.header or ("t" if stream.top_first else "b"),
        top_first=stream.top_first,
        repeats_allowed=stream.repeats_allowed,
        positions=numbers if positions is None else positions[: len(numbers)],
        drawings=drawings(stream) if positions is None else range(round(positions[-1]) + 2),
    )


def file_name(suite: str, seed: str, case: str) -> str:
    return f"{suite}-{seed}-{case.replace('/', '_')}.npz"


def main(footage: str, role: str, probe_path: str, output: str, *seeds: str) -> None:
    probe, studio = Probe(probe_path), Studio(clips_in(Path(footage), role), 0)
    for seed in seeds:
        studio.seed = int(seed)
        for suite, cases in SUITES.items():
            for name, case in cases.items():
                keep(
                    Path(output) / file_name(suite, seed, name),
                    probe,
                    studio.make(name, case),
                    None,
                )
        for suite, conversions in BLEND_SUITES.items():
            for name, conversion in conversions.items():
                made = studio.make(name, conversion)
                keep(
                    Path(output) / file_name(suite, seed, name), probe, made.stream, made.positions
                )
        print(seed, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
