"""Fits the searches' costs to the streams of trials.py, one cost at a time, and rewrites them in COSTS.

usage: fit_costs.py TRIALS PROBE COSTS SWEEPS

With 0 sweeps it changes nothing, and prints what each cost is worth: how many more pictures are wrong without it.
"""

import re
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from blends import MOST_GHOST
from pictures import Plane
from probe import Probe

VALUE = re.compile(r"^    (\w+): f32 = ([\d.]+),$", re.MULTILINE)
# A fault in a clean stream is the worst, and one in a rare conversion the least.
WEIGHTS = {
    "patterns": 8,
    "film": 8,
    "mixed": 8,
    "worn": 3,
    "rates": 2,
    "blends": 2,
    "conversions": 1,
}
FACTORS = (0.5, 0.75, 1.33, 2)
# A smaller gain is likely to be the luck of these seeds.
LEAST_GAIN = 10
UNMIX_OFFSETS = (-2, -1, 1, 2)


@dataclass(frozen=True)
class Trial:
    name: str
    suite: str
    evidence: Plane
    rate: Plane
    flag: str
    repeats_allowed: bool
    # By frame and parity: the share that the field has of each drawing.
    shares: Plane
    # By drawing: how many pictures show it, and whether it has fields of both parities.
    pictures: Plane
    whole: Plane


def load(path: Path, probe: Probe) -> Trial:
    kept = np.load(path)
    positions = kept["positions"].reshape(-1, 2)[:, :: 1 if kept["top_first"] else -1]
    drawings = kept["drawings"]
    by_picture = np.maximum(0, 1 - np.abs(positions[..., None] - np.arange(len(drawings))))
    shares = by_picture @ np.eye(len(drawings))[drawings]
    return Trial(
        path.stem,
        path.stem.split("-")[0],
        probe.evidence(kept["figures"], kept["size"].tolist()),
        kept["rate"],
        str(kept["flag"]),
        bool(kept["repeats_allowed"]),
        shares.astype(np.float32),
        np.bincount(drawings[: round(positions.max()) + 1], minlength=len(drawings)),
        shares.max(0).min(0) == 1,
    )


def wrong_pictures(trial: Trial, probe: Probe, costs: Plane) -> int:
    """Counts as the scorer does, but from the recipes: missing, repeated, combed, blurred or ghosted."""
    is_film, is_blend = (
        trial.suite in ("patterns", "film"),
        trial.suite in ("blends", "conversions"),
    )
    decisions = probe.decide(trial.evidence, trial.rate, trial.flag, is_film, costs)
    frame, parity, partner = decisions[:, :3].T
    own = trial.shares[frame, parity]
    other = np.where(partner[:, None] < 0, own, trial.shares[partner, 1 - parity])
    shown = (own + other) / 2
    for offset, weight in zip(UNMIX_OFFSETS, decisions[:, 4:].T):
        near = np.clip(frame + offset, 0, len(trial.shares) - 1)
        shown = shown + (trial.shares[near, parity] - own) * weight[:, None] / 256
    drawing = shown.argmax(1)
    spoilt = np.sort(shown, axis=1)[:, -2] > MOST_GHOST
    if not is_blend:
        spoilt |= (partner < 0) & trial.whole[drawing]
    judged = (
        np.flatnonzero(trial.pictures)[2:-2] if is_blend else np.flatnonzero(trial.pictures)[1:-1]
    )
    extra = np.bincount(drawing, minlength=len(trial.pictures)) - trial.pictures
    if trial.repeats_allowed:
        extra = np.minimum(extra, 0)
    if is_film:
        extra = np.where(trial.whole, extra, np.maximum(extra, 0))
    return int(np.abs(extra[judged]).sum() + (spoilt & np.isin(drawing, judged)).sum())


def by_suite(trials: list[Trial], probe: Probe, costs: Plane) -> Counter[str]:
    wrong: Counter[str] = Counter()
    for trial in trials:
        wrong[trial.suite] += wrong_pictures(trial, probe, costs)
    return wrong


def loss(trials: list[Trial], probe: Probe, costs: Plane) -> int:
    return sum(WEIGHTS[suite] * count for suite, count in by_suite(trials, probe, costs).items())


def changed(costs: Plane, index: int, factor: float) -> Plane:
    result = costs.copy()
    result[index] = float(f"{costs[index] * factor:.3g}")
    return result


def main(folder: str, probe_path: str, costs_path: str, sweeps: str) -> None:
    probe, source = Probe(probe_path), Path(costs_path).read_text()
    trials = [load(path, probe) for path in sorted(Path(folder).glob("*.npz"))]
    names = [name for name, _ in VALUE.findall(source)]
    costs = np.array([float(value) for _, value in VALUE.findall(source)])
    least = loss(trials, probe, costs)
    print(least, by_suite(trials, probe, costs), flush=True)
    for index, name in enumerate(names if sweeps == "0" else []):
        if name != "fair":  # It divides.
            print(name, loss(trials, probe, changed(costs, index, 0)) - least, flush=True)
    for _ in range(int(sweeps)):
        for index, name in enumerate(names):
            tried = [changed(costs, index, factor) for factor in FACTORS]
            losses = [loss(trials, probe, candidate) for candidate in tried]
            if min(losses) <= least - LEAST_GAIN:
                least, costs = min(losses), tried[int(np.argmin(losses))]
                print(name, costs[index], least, flush=True)
        values = dict(zip(names, costs))
        for name, value in VALUE.findall(source):
            source = source.replace(f" {name}: f32 = {value},", f" {name}: f32 = {values[name]:g},")
        Path(costs_path).write_text(source)
        print(by_suite(trials, probe, costs), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
