"""Trains the noise meter's network, which zig/src/host/noise/network.zig runs, and writes its weights."""

import argparse
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from chain import planes_of
from footage import Bytes
from numpy.random import Generator
from numpy.typing import NDArray
from samples import TILE_FEATURES, Sampler, build_sampler
from torch import Tensor, nn

SEED = 1
WEIGHTS = Path(__file__).parent / "../../../zig/src/host/noise/network.bin"
GATES, VALUES, MOST_OPINION = 4, 4, 3
# For luma and for chroma: the tiles kept of each scene, and those that a step draws from them.
KEPT, DRAWN = (180, 96), (64, 32)
BATCH, STEPS, RATE = 96, 40_000, 6e-3
# Noise that is seen in a clean picture blurs it, and noise that is missed only stays.
FALSE_ALARM_WEIGHT = 3


@dataclass(frozen=True)
class Scenes:
    # Scenes with like labels are neighbours. For luma and for chroma: by scene, tile and feature.
    tiles: list[Tensor]
    labels: Tensor
    # A tile of chroma in a black and white film.
    grey: Tensor


def tiles_of(
    planes: list[Bytes], count: int, has_repeats: bool, sampler: Sampler, random: Generator
) -> NDArray[np.float32]:
    """Pulldown makes one field in five a copy of the last of its parity."""
    found = []
    for number in range(12):
        frames = planes[number % len(planes)]
        first = random.integers(len(frames) - 2)
        three = list(frames[first : first + 3])
        if has_repeats and number % 5 < 2:
            three[2 * (number % 5)] = three[1]
        found.append(sampler.tiles(three, int(random.integers(1 << 31)), count // 12))
    every = np.concatenate(found)
    return np.resize(random.permutation(every), (count, TILE_FEATURES))


def load_scenes(folder: Path, sampler: Sampler) -> Scenes:
    random = np.random.default_rng(SEED)
    luma, chroma, labels = [], [], []
    for path in sorted(folder.glob("[0-9]*.npz")):
        batch = np.load(path)
        for name in ("video", "film"):
            for packed, label in zip(batch[name], batch[f"{name}_labels"]):
                planes, repeats = planes_of(packed), name == "film" and random.random() < 0.4
                luma.append(tiles_of(planes[:1], KEPT[0], repeats, sampler, random))
                chroma.append(tiles_of(planes[1:], KEPT[1], repeats, sampler, random))
                labels.append(label)
    table = np.array(labels)
    order = np.lexsort((table[:, 0], np.rint(2 * table[:, 2]), np.rint(2 * table[:, 3])))
    tiles = [torch.from_numpy(np.array(kind)[order]) for kind in (luma, chroma)]
    grey = sampler.tiles([np.full((64, 64), 128, np.uint8)] * 3, 0, 1)
    return Scenes(tiles, torch.tensor(table[order], dtype=torch.float32), torch.from_numpy(grey))


def perceptron(inputs: int, outputs: int) -> nn.Sequential:
    return nn.Sequential(
        *(nn.Linear(inputs, 48), nn.ReLU(), nn.Linear(48, 32), nn.ReLU(), nn.Linear(32, outputs))
    )


class Meter(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        pooled = GATES * (VALUES + 1)
        self.tiles = nn.ModuleList(perceptron(TILE_FEATURES, pooled) for _ in KEPT)
        self.head = perceptron(2 * pooled, 4)

    def forward(self, tiles: list[Tensor], has_chroma: Tensor) -> Tensor:
        means = []
        for layers, own in zip(self.tiles, tiles):
            # Bounded, so that no one odd tile can outvote the rest.
            opinions = layers(own)
            opinions = opinions / (1 + opinions.abs() / MOST_OPINION)
            gates = opinions[..., :GATES].relu().square() + 1 / 256
            values = opinions[..., GATES:].unflatten(-1, (GATES, VALUES)) * gates[..., None]
            pooled = values.sum(1) / gates.sum(1)[..., None]
            means.append(torch.cat([gates.mean(1).sqrt(), pooled.flatten(1)], 1))
        return self.head(torch.cat([means[0], means[1] * has_chroma[:, None]], 1))

    def stored(self) -> bytes:
        layers = [layer for layer in self.modules() if isinstance(layer, nn.Linear)]
        parts = [
            part.detach().flatten() for layer in layers for part in (layer.weight.T, layer.bias)
        ]
        return torch.cat(parts).numpy().astype("<f4").tobytes()


def alike(count: int) -> Tensor:
    """For each of a batch, three scenes with like labels, or one three times."""
    near = (torch.randint(count, (BATCH, 1)) + torch.randint(-12, 13, (BATCH, 3))).clamp(
        0, count - 1
    )
    return torch.where(torch.rand(BATCH, 1) < 0.3, near[:, :1], near)


def loss_of(meter: Meter, scenes: Scenes) -> Tensor:
    """A whole frame holds more than one scene does. So the tiles come from three with like labels, and
    now and then some from a clean one, as those of a caption would."""
    clean = (scenes.labels[:, 0] < 0.1).nonzero()[:, 0]
    others = clean[torch.randint(len(clean), (BATCH, 1))]
    share = torch.rand(BATCH, 1) * 0.6 - 0.45
    of_luma = alike(len(scenes.labels))
    # Chroma need not be as noisy as luma.
    of_chroma = torch.where(torch.rand(BATCH, 1) < 0.25, alike(len(scenes.labels)), of_luma)
    tiles = []
    for kind, count, chosen in zip(scenes.tiles, DRAWN, (of_luma, of_chroma)):
        sources = chosen.gather(1, torch.randint(3, (BATCH, count)))
        sources = torch.where(torch.rand(BATCH, count) < share, others, sources)
        tiles.append(kind[sources, torch.randint(kind.shape[1], (BATCH, count))])
    has_chroma, labels = (torch.rand(BATCH) > 0.05).float(), scenes.labels[of_luma].mean(1)
    labels[:, 1] = scenes.labels[of_chroma, 1].mean(1)
    is_grey = torch.rand(BATCH) < 0.1
    tiles[1][is_grey], labels[is_grey, 1] = scenes.grey, 0
    found = meter(tiles, has_chroma)
    wanted = torch.cat([labels[:, :2].sqrt(), labels[:, 2:]], 1)
    # An estimate below zero is as good as zero.
    errors = torch.where(wanted > 0, found - wanted, nn.functional.leaky_relu(found + 0.1, 0.1))
    weights = torch.stack([torch.ones(BATCH), has_chroma, *[0.4 * (labels[:, 0] > 0.3)] * 2], 1)
    weights[:, :2] *= torch.where(
        (errors[:, :2] > 0) & (labels[:, :2] < 0.1), FALSE_ALARM_WEIGHT, 1
    )
    return (
        nn.functional.smooth_l1_loss(errors, 0 * errors, reduction="none", beta=0.8) * weights
    ).mean()


def train(scenes: Scenes) -> Meter:
    meter = Meter()
    optimiser = torch.optim.AdamW(meter.parameters(), weight_decay=0.01, fused=True)
    rates = torch.optim.lr_scheduler.OneCycleLR(optimiser, RATE, STEPS, pct_start=0.1)
    total = 0.0
    for step in range(1, STEPS + 1):
        optimiser.zero_grad()
        loss = loss_of(meter, scenes)
        torch.autograd.backward(loss)
        optimiser.step()
        rates.step()
        total += float(loss.detach())
        if step % 1000 == 0:
            print(f"step {step}: {total / 1000:.4f}", flush=True)
            total = 0
    return meter


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder that tape.py filled")
    torch.manual_seed(SEED)
    torch.set_num_threads(1)
    with tempfile.TemporaryDirectory() as folder:
        build_sampler(Path(folder) / "sampler.so")
        scenes = load_scenes(parser.parse_args().corpus, Sampler(Path(folder) / "sampler.so"))
    WEIGHTS.write_bytes(train(scenes).stored())


if __name__ == "__main__":
    main()
