"""Trains the network that zig/src/cadence/network.zig runs, and writes its weights.

usage: train.py CORPUS WEIGHTS EPOCHS
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from edit import UNKNOWN
from torch import Tensor, nn
from torch.nn import functional

SEED = 1
STREAMS_IN_BUNDLE = 2
BUNDLES_IN_BATCH = 6
BUNDLES_HELD_OUT = 125
POOL_WIDTHS = (16, 8, 8, 8)
OWN_CONTEXT = (-3, -2, -1, 0, 1, 2)
RIVAL_CONTEXT = (-1, 0, 1)
MOST_BLOCKS = 1100


@dataclass(frozen=True)
class Streams:
    """Each histogram, and the truths, are by stream, frame, field order and field."""

    histograms: list[Tensor]
    blocks: Tensor
    truths: Tensor


def load(folder: Path) -> tuple[list[Streams], list[list[int]]]:
    """Counts are kept as bfloat16, which multiplies several times as fast."""
    bundles = []
    for path in sorted(folder.glob("*.npz")):
        part = {
            name: torch.from_numpy(array.astype(np.int16, copy=False))
            for name, array in np.load(path).items()
        }
        sizes = part["axes"].prod(1).tolist()
        for counts, blocks, truths in zip(
            *(part[name].split(STREAMS_IN_BUNDLE) for name in ("counts", "blocks", "truths"))
        ):
            histograms = [own.bfloat16().contiguous() for own in counts.split(sizes, -1)]
            bundles.append(Streams(histograms, blocks.float(), truths.long()))
    return bundles, part["axes"].tolist()


def joined(bundles: list[Streams]) -> Streams:
    return Streams(
        [torch.cat(own) for own in zip(*(bundle.histograms for bundle in bundles))],
        torch.cat([bundle.blocks for bundle in bundles]),
        torch.cat([bundle.truths for bundle in bundles]),
    )


def octaves(values: Tensor) -> Tensor:
    """The base-2 logarithm, straight between the powers of two."""
    whole = values.detach().log2().floor()
    return whole + values / whole.exp2() - 1


class Pool(nn.Module):
    """A bin's weights are a smooth function of its place, so that rare bins get sensible ones."""

    def __init__(self, axes: list[int], width: int) -> None:
        super().__init__()
        grid = torch.meshgrid(*(torch.linspace(-2, 2, length) for length in axes), indexing="ij")
        self.places = torch.stack(grid, -1).reshape(-1, 3)
        self.shape = nn.Sequential(
            nn.Linear(3, 48), nn.SiLU(), nn.Linear(48, 48), nn.SiLU(), nn.Linear(48, width)
        )

    def rows(self) -> Tensor:
        return torch.exp(10 * torch.tanh(0.6 * self.shape(self.places)) - 2)

    def forward(self, counts: Tensor, scale: Tensor) -> Tensor:
        return octaves((counts @ self.rows().bfloat16()).float() * scale + 1) / 4


class Network(nn.Module):
    def __init__(self, axes: list[list[int]]) -> None:
        super().__init__()
        self.pools = [Pool(own, width) for own, width in zip(axes, POOL_WIDTHS, strict=True)]
        self.registered = nn.ModuleList(self.pools)
        self.summary = nn.Linear(sum(POOL_WIDTHS) + 2, 24)
        self.wide = nn.Linear((len(OWN_CONTEXT) + len(RIVAL_CONTEXT)) * 24 + 1, 64)
        self.narrow = nn.Linear(64, 32)
        self.verdict = nn.Linear(32, 10)

    def summaries(self, streams: Streams) -> Tensor:
        """By stream, field order and field."""
        blocks = streams.blocks.reshape(-1, 1, 1, 1, 1)
        counted = blocks.clamp(max=MOST_BLOCKS)
        pooled = [pool(own, counted / blocks) for pool, own in zip(self.pools, streams.histograms)]
        facts = torch.zeros(*streams.truths.shape[:-1], 2)
        facts[..., :1] = octaves(counted) / 4
        facts[:, 0, ..., 1] = 1
        return (
            torch.relu(self.summary(torch.cat([*pooled, facts], -1))).transpose(1, 2).flatten(2, 3)
        )

    def forward(self, streams: Streams) -> Tensor:
        own = self.summaries(streams)
        fields = own.shape[2]
        second = (torch.arange(fields) % 2).reshape(-1, 1).expand(*own.shape[:-1], 1)
        # Any frame may be the last of its stream, and short streams need their share of examples.
        ends = torch.where(torch.arange(fields).reshape(-1, 1) < 4, 0.4, 0.05) * self.training
        goes_on = torch.rand(second.shape) >= ends
        context = []
        for summaries, offsets in ((own, OWN_CONTEXT), (own.flip(1), RIVAL_CONTEXT)):
            padded = functional.pad(summaries, (0, 0, 3, 3))
            for offset in offsets:
                neighbour = padded[:, :, 3 + offset : 3 + offset + fields]
                context.append(
                    neighbour * (goes_on | (second + offset < 2)) if offset > 0 else neighbour
                )
        wide = torch.relu(self.wide(torch.cat([*context, second.float()], -1)))
        verdicts: Tensor = self.verdict(torch.relu(self.narrow(wide)))
        return verdicts

    def stored(self) -> bytes:
        parts = [pool.rows() for pool in self.pools]
        for layer in (self.summary, self.wide, self.narrow, self.verdict):
            parts += [layer.weight.T, layer.bias]
        values = torch.cat([part.detach().flatten() for part in parts])
        return values.bfloat16().view(torch.int16).numpy().astype("<i2").tobytes()


def losses(network: Network, streams: Streams) -> Tensor:
    """Of the class, the cut and the line copy, and then the share of wrong classes."""
    verdicts = network(streams).reshape(-1, 10)
    truths = streams.truths.transpose(1, 2).reshape(-1, 3)
    known = truths[:, 0] != UNKNOWN
    verdicts, truths = verdicts[known], truths[known]
    flags = functional.binary_cross_entropy_with_logits(
        verdicts[:, 8:], truths[:, 1:].float(), reduction="none"
    )
    classes = functional.cross_entropy(verdicts[:, :8], truths[:, 0])
    wrong = (verdicts[:, :8].argmax(1) != truths[:, 0]).float().mean()
    return torch.stack([classes, *flags.mean(0), wrong])


def main(corpus: str, weights: str, epochs: str) -> None:
    torch.manual_seed(SEED)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    bundles, axes = load(Path(corpus))
    held_out, taught = joined(bundles[:BUNDLES_HELD_OUT]), bundles[BUNDLES_HELD_OUT:]
    network = Network(axes)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.02, fused=True)
    steps = int(epochs) * -(-len(taught) // BUNDLES_IN_BATCH)
    rates = torch.optim.lr_scheduler.OneCycleLR(optimiser, 6e-3, steps, pct_start=0.08)
    for epoch in range(int(epochs)):
        network.train()
        total = torch.zeros(4)
        batches = torch.randperm(len(taught)).split(BUNDLES_IN_BATCH)
        for batch in batches:
            found = losses(network, joined([taught[index] for index in batch.tolist()]))
            optimiser.zero_grad()
            torch.autograd.backward(found[:3] @ torch.tensor([1.0, 2, 2]))
            nn.utils.clip_grad_norm_(network.parameters(), 1)
            optimiser.step()
            rates.step()
            total += found.detach() / len(batches)
        with torch.no_grad():
            print(
                epoch,
                total.numpy().round(4),
                losses(network.eval(), held_out).numpy().round(4),
                flush=True,
            )
        Path(weights).write_bytes(network.stored())


if __name__ == "__main__":
    main(*sys.argv[1:])
