"""Chooses the features and taps of one model, trains it, and writes its file."""

import argparse
import tempfile
from dataclasses import dataclass
from pathlib import Path

import denoising
import numpy as np
import torch
from candidates import candidates, fewest
from fitting import Fitter
from network import Network
from noisy import load_noisy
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
    # For each line that it makes.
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
# A tape's fields each sway on their own, but only fields of one parity can be matched in sharp text.
SEARCHED = either_side(1, 16, 1) + NEAR
# The two fields of the pictures before and after.
PICTURES = either_side(2, 16, 2) + [View(-1, 16, -1), View(3, 16, 3)]
DESIGNS = {
    "tiny": Design(fewest(), 4, [4], 4, [5, 5], 60_000),
    "small": Design(candidates([]), 8, [8], 8, [5, 5], 60_000, luma=0.1),
    "medium": Design(candidates(NEAR), 20, [16, 16], 16, [6, 6, 6], 15_000, clean=0.6),
    "large": Design(candidates(WIDE), 56, [64, 64, 48], 52, [7, 7, 7, 7], 90_000, clean=0.35),
    "video_chroma": Design(denoising.video([]), 12, [16], 12, [6, 6], 12_000, luma=0.04),
    "video_small": Design(denoising.video([]), 12, [16], 12, [6, 6], 6000, luma=0.4),
    "video_medium": Design(denoising.video(SEARCHED), 24, [24, 24], 20, [6, 6, 6], 20_000),
    "video_large": Design(denoising.video(WIDE), 48, [64, 48, 48], 40, [7, 7, 7, 7], 30_000),
    "film": Design(denoising.film(PICTURES), 20, [24, 16], 16, [6, 6, 6], 6000),
}


def select(design: Design, sampler: Sampler, pictures: list[Picture]) -> tuple[Tables, Fitter]:
    tables = design.candidates
    cells = sampler.draw(
        tables, pictures[::3], 60 if tables.own_taps else 200, np.random.default_rng(SEED)
    )
    network = Network([tables.input_count, *design.hidden, len(tables.taps)], design.shifts)
    fitter = Fitter(network, pictures[-1].scene + 1)
    steps = 1000
    sizes = design.features, design.taps * len(tables.lines)
    while (len(tables.features), len(tables.taps)) != sizes:
        for step in range(steps):
            fitter.step(cells, BATCH, RATE * min(1, 2 - 2 * step / steps))
        print(f"{len(tables.features)} features, {len(tables.taps)} taps: {fitter.psnr():.2f} dB")
        features = design.features + int((len(tables.features) - design.features) * SURVIVORS)
        spare = [line.stop - line.start - design.taps for line in tables.lines]
        taps = [design.taps + int(count * SURVIVORS) for count in spare]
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


def pictures_for(name: str, corpus: Path, sampler: Sampler) -> list[Picture]:
    design, random = DESIGNS[name], np.random.default_rng(SEED)
    denoises = design.candidates.own_taps
    every = load_noisy(corpus, sampler, name == "film") if denoises else load_corpus(corpus)
    return [picture for picture in every if random.random() < design.share(picture)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder that corpus.py or tape.py filled")
    parser.add_argument("size", choices=DESIGNS)
    parser.add_argument("--steps", type=int, help="fewer or more than the design's")
    options = parser.parse_args()
    design = DESIGNS[options.size]
    torch.manual_seed(SEED)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    with tempfile.TemporaryDirectory() as folder:
        build_sampler(Path(folder) / "sampler.so")
        sampler = Sampler(Path(folder) / "sampler.so")
        pictures = pictures_for(options.size, options.corpus, sampler)
        tables, fitter = select(design, sampler, pictures)
        fit(tables, fitter, sampler, pictures, options.steps or design.steps)
    file = tables.encode(fitter.network.integers(), fitter.network.rounding())
    (MODELS / f"{options.size}.bin").write_bytes(file)


if __name__ == "__main__":
    main()
