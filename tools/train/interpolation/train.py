"""Chooses the features and taps of one model, trains it, and writes its file."""

import argparse
import tempfile
from dataclasses import dataclass, replace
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
from tables import Reference, Tables

SEED = 1
MODELS = Path(__file__).parent / "../../../zig/src/common/models"
RATE = 5e-3
# Each round of selection keeps this share of the features and taps that are still too many.
SURVIVORS = 0.7


@dataclass(frozen=True)
class Effort:
    """In cells: of a step, to choose features and taps on, and to train on."""

    batch: int
    selection: int
    training: int


ON_GPU, ON_CPU = Effort(16_384, 1_500_000, 8_000_000), Effort(1024, 600_000, 3_000_000)


@dataclass(frozen=True)
class Design:
    candidates: Tables
    features: int
    hidden: list[int]
    # For each line that it makes.
    taps: int
    shift: int
    steps: int
    # The shares that it sees of the luma scenes, of the chroma ones, of the plain ones, and of
    # those without MPEG-2 damage.
    luma: float = 1
    chroma: float = 0
    plain: float = 0
    clean: float = 1
    floor: float = 1.5


def either_side(offset: int, block: int, searched: int) -> list[Reference]:
    return [Reference(-offset, block, -searched), Reference(offset, block, searched)]


def pictures(block: int) -> list[Reference]:
    """The two fields of the woven pictures before and after."""
    return [*either_side(2, block, 2), Reference(-1, block, -1), Reference(3, block, 3)]


def for_chroma(design: Design, luma: float = 0, plain: float = 0) -> Design:
    """Some luma keeps an interpolator from trusting the other fields more than real chroma deserves."""
    return replace(design, luma=luma, chroma=1, plain=plain, floor=0.3)


NEAR = either_side(1, 16, 2) + either_side(2, 16, 2)
WIDE = either_side(1, 8, 1) + NEAR + either_side(3, 16, 3)
FINE = either_side(1, 8, 1) + either_side(1, 8, 2) + either_side(2, 8, 2) + either_side(3, 16, 3)
# A tape's fields each wobble on their own, but only fields of one parity can be matched in sharp text.
SEARCHED = either_side(1, 16, 1) + NEAR
# Blocks of 8 in 4:2:0 chroma are the luma's of 16.
OF_CHROMA = either_side(1, 8, 2) + either_side(2, 16, 2)
DESIGNS = {
    "fast": Design(fewest(), 4, [4], 4, 5, 10_000, luma=0, chroma=0.5, plain=1, floor=0.5),
    "balanced_luma": Design(candidates(NEAR), 32, [48, 32], 24, 6, 50_000, plain=0.3, clean=0.5),
    "balanced_chroma": for_chroma(
        Design(candidates(OF_CHROMA), 20, [40, 32], 20, 6, 30_000), luma=0.2, plain=1
    ),
    "best_luma": Design(candidates(FINE), 56, [96, 80, 64, 56], 56, 7, 60_000, plain=1, clean=0.45),
    "best_chroma": for_chroma(
        Design(candidates(FINE), 40, [64, 48, 40], 36, 6, 30_000, clean=0.7), luma=0.3, plain=1
    ),
    "denoise_fast_luma": Design(denoising.video([]), 28, [32, 32], 24, 6, 15_000),
    "denoise_fast_chroma": for_chroma(Design(denoising.video([]), 16, [24], 16, 6, 15_000)),
    "denoise_balanced_luma": Design(denoising.video(SEARCHED), 48, [64, 48, 40], 36, 6, 45_000),
    "denoise_best_luma": Design(denoising.video(WIDE), 48, [96, 80, 64], 52, 7, 45_000),
    "denoise_video_chroma": for_chroma(
        Design(denoising.video(OF_CHROMA), 32, [48, 40], 28, 6, 30_000)
    ),
    "denoise_film_luma": Design(denoising.film(pictures(16)), 28, [32, 24], 20, 6, 15_000),
    "denoise_film_chroma": for_chroma(
        Design(denoising.film(pictures(8)), 20, [24, 16], 16, 6, 10_000)
    ),
}


@dataclass(frozen=True)
class Trainer:
    design: Design
    effort: Effort
    sampler: Sampler
    pictures: list[Picture]

    def fitter(self, network: Network) -> Fitter:
        return Fitter(network, self.pictures[-1].scene + 1, self.design.floor)

    def select(self) -> tuple[Tables, Fitter]:
        design, tables, some = self.design, self.design.candidates, self.pictures[::3]
        count = self.effort.selection // len(some)
        cells = self.sampler.draw(tables, some, count, np.random.default_rng(SEED))
        widths = [tables.input_count, *design.hidden, len(tables.taps)]
        fitter = self.fitter(Network(widths, [design.shift] * (len(widths) - 1)))
        steps = 1000
        sizes = design.features, design.taps * len(tables.lines)
        while (len(tables.features), len(tables.taps)) != sizes:
            for step in range(steps):
                fitter.step(cells, self.effort.batch, RATE * min(1, 2 - 2 * step / steps))
            print(
                f"{len(tables.features)} features, {len(tables.taps)} taps: {fitter.psnr():.2f} dB"
            )
            features = design.features + int((len(tables.features) - design.features) * SURVIVORS)
            spare = [line.stop - line.start - design.taps for line in tables.lines]
            taps = [design.taps + int(count * SURVIVORS) for count in spare]
            tables, cells = thin(fitter, tables, cells, features, taps)
            steps = 250
        return tables, fitter

    def resume(self, file: bytes) -> tuple[Tables, Fitter]:
        tables = Tables.decode(file)
        return tables, self.fitter(Network.of(tables.layers_in(file)))

    def fit(self, tables: Tables, fitter: Fitter, steps: int) -> bytes:
        """The rate falls to nothing. In the last tenth the layers are rounded, one after another."""
        random, network = np.random.default_rng([SEED, 1]), fitter.network
        count = self.effort.training // len(self.pictures)
        cells = self.sampler.draw(tables, self.pictures, count, random)
        for step in range(steps):
            if step >= steps * (0.9 + 0.1 * network.rounded / (len(network.matrices) - 1)):
                network.round_next_layer(cells.inputs[::97])
            fitter.step(cells, self.effort.batch, RATE * 0.6 * (1 - step / steps))
            if (step + 1) % (steps // 10) == 0:
                print(f"step {step + 1}: {fitter.psnr():.2f} dB", flush=True)
        network.round_next_layer(cells.inputs[::97])
        return tables.encode(network.integers(), network.rounding())


def trainer_for(design: Design, corpus: Path, sampler: Sampler) -> Trainer:
    torch.manual_seed(SEED)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.set_default_device("cuda" if torch.cuda.is_available() else "cpu")
    if design.candidates.own_taps:
        found = load_noisy(corpus, sampler, design.candidates.is_woven, design.chroma > 0)
    else:
        found = load_corpus(corpus, (design.luma, design.chroma, design.plain), design.clean)
    return Trainer(design, ON_GPU if torch.cuda.is_available() else ON_CPU, sampler, found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder that corpus.py or tape.py filled")
    parser.add_argument("model", choices=DESIGNS)
    parser.add_argument("--steps", type=int, help="fewer or more than the design's")
    parser.add_argument("--resume", action="store_true", help="go on from the present model")
    options = parser.parse_args()
    path, design = MODELS / f"{options.model}.bin", DESIGNS[options.model]
    with tempfile.TemporaryDirectory() as folder:
        build_sampler(Path(folder) / "sampler.so")
        trainer = trainer_for(design, options.corpus, Sampler(Path(folder) / "sampler.so"))
        tables, fitter = trainer.resume(path.read_bytes()) if options.resume else trainer.select()
        path.write_bytes(trainer.fit(tables, fitter, options.steps or design.steps))


if __name__ == "__main__":
    main()
