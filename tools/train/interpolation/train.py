"""Chooses the features and taps of one model, trains it, and writes its file."""

import argparse
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from candidates import candidates, fewest
from fitting import Fitter
from network import Network
from samples import Picture, Sampler, build_sampler, load_corpus
from selection import thin
from tables import Tables, View

SEED = 1
MODELS = Path(__file__).parent / "../../../zig/src/common/models"
BATCH, RATE = 1024, 5e-3
# Each round of selection keeps this share of the features and taps that are still too many.
SURVIVORS = 0.7


@dataclass(frozen=True)
class Design:
    candidates: Tables
    features: int
    hidden: list[int]
    taps: int
    shifts: list[int]
    steps: int
    # The shares that it sees of the luma pictures, and of those without MPEG-2 damage.
    luma: float = 1
    clean: float = 1

    def share(self, picture: Picture) -> float:
        return (1 if picture.chroma else self.luma) * (1 if picture.coded else self.clean)


def either_side(offset: int, block: int, searched: int) -> list[View]:
    return [View(-offset, block, -searched), View(offset, block, searched)]


NEAR = either_side(1, 16, 2) + either_side(2, 16, 2)
WIDE = either_side(1, 8, 1) + either_side(1, 16, 2) + either_side(2, 16, 2) + either_side(3, 16, 3)
DESIGNS = {
    "tiny": Design(fewest(), 4, [4], 4, [5, 5], 15_000),
    "small": Design(candidates([]), 8, [8], 8, [5, 5], 15_000, luma=0.3),
    "medium": Design(candidates(NEAR), 20, [16, 16], 16, [6, 6, 6], 15_000, clean=0.6),
    "large": Design(candidates(WIDE), 56, [64, 64, 48], 52, [7, 7, 7, 7], 90_000, clean=0.35),
}


def select(design: Design, sampler: Sampler, pictures: list[Picture]) -> tuple[Tables, Fitter]:
    tables = design.candidates
    cells = sampler.draw(tables, pictures[::3], 200, np.random.default_rng(SEED))
    network = Network([tables.input_count, *design.hidden, len(tables.taps)], design.shifts)
    fitter = Fitter(network, pictures[-1].scene + 1)
    steps = 1000
    while (len(tables.features), len(tables.taps)) != (design.features, design.taps):
        for step in range(steps):
            fitter.step(cells, BATCH, RATE * min(1, 2 - 2 * step / steps))
        print(f"{len(tables.features)} features, {len(tables.taps)} taps: {fitter.psnr():.2f} dB")
        features = design.features + int((len(tables.features) - design.features) * SURVIVORS)
        taps = design.taps + int((len(tables.taps) - design.taps) * SURVIVORS)
        tables, cells = thin(fitter, tables, cells, features, taps)
        steps = 250
    return tables, fitter


def fit(
    tables: Tables, fitter: Fitter, sampler: Sampler, pictures: list[Picture], steps: int
) -> None:
    """The rate falls to nothing. In the last tenth the layers are rounded, one after another."""
    random, network = np.random.default_rng([SEED, 1]), fitter.network
    for step in range(steps):
        if step % 15_000 == 0:
            cells = sampler.draw(tables, pictures, 3_000_000 // len(pictures), random)
        if step >= steps * (0.9 + 0.1 * network.rounded / (len(network.matrices) - 1)):
            network.round_next_layer(cells.inputs[::97])
        fitter.step(cells, BATCH, RATE * 0.6 * (1 - step / steps))
        if (step + 1) % (steps // 10) == 0:
            print(f"step {step + 1}: {fitter.psnr():.2f} dB", flush=True)
    network.round_next_layer(cells.inputs[::97])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder that corpus.py filled")
    parser.add_argument("size", choices=DESIGNS)
    parser.add_argument("--steps", type=int, help="fewer or more than the design's")
    options = parser.parse_args()
    design = DESIGNS[options.size]
    torch.manual_seed(SEED)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    random = np.random.default_rng(SEED)
    pictures = [p for p in load_corpus(options.corpus) if random.random() < design.share(p)]
    with tempfile.TemporaryDirectory() as folder:
        build_sampler(Path(folder) / "sampler.so")
        sampler = Sampler(Path(folder) / "sampler.so")
        tables, fitter = select(design, sampler, pictures)
        fit(tables, fitter, sampler, pictures, options.steps or design.steps)
    file = tables.encode(fitter.network.integers(), fitter.network.rounding())
    (MODELS / f"{options.size}.bin").write_bytes(file)


if __name__ == "__main__":
    main()
