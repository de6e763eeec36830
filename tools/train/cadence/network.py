"""The network that zig/src/cadence/judge/network.zig runs."""

from typing import Any

import torch
from batches import Batch
from torch import Tensor, nn
from torch.nn import functional

POOL_WIDTHS = (16, 8, 8, 8, 16)
OWN_CONTEXT = (-3, -2, -1, 0, 1, 2)
RIVAL_CONTEXT = (-1, 0, 1)
MOST_BLOCKS = 1100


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


class SparseProduct(torch.autograd.Function):
    """SciPy's is several times as fast as PyTorch's."""

    @staticmethod
    def forward(context: Any, counts: Any, rows: Tensor) -> Tensor:
        context.counts = counts
        return torch.from_numpy(counts @ rows.detach().numpy())

    @staticmethod
    def backward(context: Any, *slopes: Tensor) -> tuple[None, Tensor]:
        return None, torch.from_numpy(context.counts.T @ slopes[0].contiguous().numpy())


class Network(nn.Module):
    def __init__(self, axes: list[list[int]], lengths: list[int]) -> None:
        super().__init__()
        self.pools = [Pool(own, width) for own, width in zip(axes, POOL_WIDTHS, strict=True)]
        self.registered = nn.ModuleList(self.pools)
        self.summary = nn.Linear(sum(POOL_WIDTHS) + 2, 24)
        self.path = nn.Linear(lengths[0] + 3 * lengths[1], 96)
        self.wide = nn.Linear((len(OWN_CONTEXT) + len(RIVAL_CONTEXT)) * 24 + 96 + 1, 96)
        self.narrow = nn.Linear(96, 64)
        self.verdict = nn.Linear(64, 16)

    def summaries(self, batch: Batch) -> Tensor:
        """By stream, field order and field."""
        shape = batch.truths.shape[:-1]
        rows = [
            functional.pad(pool.rows(), (0, max(POOL_WIDTHS) - width))
            for pool, width in zip(self.pools, POOL_WIDTHS)
        ]
        sums = SparseProduct.apply(batch.histograms(), torch.cat(rows))  # type: ignore[no-untyped-call]
        by_pool = sums.reshape(*shape, len(POOL_WIDTHS), -1).unbind(-2)
        pooled = torch.cat([own[..., :width] for own, width in zip(by_pool, POOL_WIDTHS)], -1)
        blocks = batch.blocks.reshape(-1, 1, 1, 1, 1)
        counted = blocks.clamp(max=MOST_BLOCKS)
        facts = torch.zeros(*shape, 2)
        facts[..., :1] = octaves(counted) / 4
        facts[:, 0, ..., 1] = 1
        inputs = torch.cat([octaves(pooled * (counted / blocks) + 1) / 4, facts], -1)
        return by_order(torch.relu(self.summary(inputs)))

    def forward(self, batch: Batch) -> Tensor:
        own = self.summaries(batch)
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
        outlines = torch.where(goes_on, *(by_order(one) for one in batch.outlines.unbind(2)))
        strides = functional.pad(batch.strides.repeat_interleave(2, 1), (0, 0, 0, 4))[:, None]
        goes_further = goes_on & (torch.rand(second.shape) >= ends)
        steps = [
            strides[:, :, 2 * ahead : 2 * ahead + fields] * seen
            for ahead, seen in enumerate((torch.ones_like(goes_on), goes_on, goes_further))
        ]
        path = torch.relu(self.path(torch.cat([outlines.float(), *steps], -1)))
        wide = torch.relu(self.wide(torch.cat([*context, path, second.float()], -1)))
        verdicts: Tensor = self.verdict(torch.relu(self.narrow(wide)))
        return verdicts

    def stored(self) -> bytes:
        parts = [pool.rows() for pool in self.pools]
        for layer in (self.summary, self.path, self.wide, self.narrow, self.verdict):
            parts += [layer.weight.T, layer.bias]
        values = torch.cat([part.detach().flatten() for part in parts])
        return values.bfloat16().view(torch.int16).numpy().astype("<i2").tobytes()


def by_order(values: Tensor) -> Tensor:
    """From stream, frame, field order and field of the frame, to stream, field order and field."""
    return values.transpose(1, 2).flatten(2, 3)
