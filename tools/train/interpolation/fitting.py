"""Steps of training. The loss is the mean over scenes of the logarithm of their error, as PSNR is."""

from dataclasses import dataclass

import torch
from network import MOST, Network
from samples import CELL_WIDTH, Cells
from soap import Soap

WEIGHT_DECAY = 0.004
# A scene's error is that of about this many of its latest cells.
CELLS_REMEMBERED = 256


@dataclass(frozen=True)
class Pass:
    """A batch, forwards and backwards."""

    values: list[torch.Tensor]
    slopes: list[torch.Tensor]
    # How far each tap is from the base, by cell, tap and sample.
    pulls: torch.Tensor
    weights: torch.Tensor
    errors: torch.Tensor


class Fitter:
    def __init__(self, network: Network, scene_count: int, floor: float) -> None:
        """Squared error below about `floor` is not worth chasing."""
        self.network, self.floor = network, floor
        self.squared_errors = torch.full((scene_count,), 20.0)
        self.counts = torch.ones(scene_count)
        self.restart()

    def restart(self) -> None:
        self.optimisers = [Soap(matrix) for matrix in self.network.matrices]

    def run(self, cells: Cells, batch: int, probe: bool = False) -> Pass:
        """A `probe` has random errors: its slopes show what matters where all is well, too."""
        chosen = torch.randint(len(cells.inputs), (batch,))
        inputs, taps, truth, weights, scenes = (
            tensor.index_select(0, chosen)
            for tensor in (cells.inputs, cells.taps, cells.truth, cells.weights, cells.scenes)
        )
        values = self.network.forward(inputs)
        # With the samples of a cell first, the products below run along whole rows.
        halves = [half.contiguous() for half in taps.view(torch.int32).unbind(2)]
        samples = torch.empty(CELL_WIDTH, *halves[0].shape)
        for index, sample in enumerate(samples):
            sample.copy_((halves[index // 4] >> 8 * (index % 4)) & 255)
        pulls, bases = samples.split([cells.lines[-1].stop, len(cells.lines)], 2)
        for index, line in enumerate(cells.lines):
            pulls[..., line] -= bases[..., index, None]
        moves = pulls * values[-1]
        # By line, sample and cell.
        errors = torch.stack([moves[..., line].sum(2) for line in cells.lines])
        errors += bases.permute(2, 0, 1) + self.network.offset - truth.permute(1, 2, 0)

        squared = errors.square().mean((0, 1))
        memory = 1 - min(0.1, batch / len(self.counts) / CELLS_REMEMBERED)
        self.squared_errors.mul_(memory).index_add_(0, scenes, squared * weights)
        self.counts.mul_(memory).index_add_(0, scenes, weights)
        weights = weights / (self.squared_errors[scenes] / self.counts[scenes] + self.floor)
        if probe:
            errors = torch.randn_like(errors) * weights.rsqrt()
        weighted = errors * (weights / (2 * batch))
        # One cell that is very wrong in an easy scene must not throw the whole batch.
        weighted *= (errors.square().mean((0, 1)) * weights / 200).clamp_(min=1).rsqrt_()
        for index, line in enumerate(cells.lines):
            torch.mul(pulls[..., line], weighted[index, ..., None], out=moves[..., line])
        slopes = self.network.backward(values, moves.sum(0))
        return Pass(values, slopes, pulls.permute(1, 2, 0), weights, weighted)

    def step(self, cells: Cells, batch: int, rate: float) -> None:
        network, result = self.network, self.run(cells, batch)
        for index in range(network.rounded, len(network.matrices)):
            slopes, matrix = result.slopes[index], network.matrices[index]
            gradient = torch.cat([slopes.T @ result.values[index], slopes.sum(0)[:, None]], 1)
            self.optimisers[index].step(
                gradient, rate * (0.3 if slopes is result.slopes[-1] else 1)
            )
            limit = MOST / network.scale(index)
            matrix[:, :-1].mul_(1 - rate * WEIGHT_DECAY).clamp_(-limit, limit)
        network.offset -= 0.5 * rate * result.errors.sum() / len(cells.lines)

    def psnr(self) -> float:
        """Of the lines made, averaged over scenes."""
        errors = (self.squared_errors / self.counts)[self.counts > 1] + self.floor
        return float(10 * torch.log10(255**2 / errors).mean())
