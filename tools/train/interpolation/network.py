"""The network in floating point: its gradients, and its rounding to the library's integers."""

from itertools import pairwise

import numpy as np
import torch
from tables import Layer

# An input is (byte - CENTRE) / UNIT, and an activation is byte / UNIT.
CENTRE, UNIT = 48, 32
MOST = 127
GAIN_UNIT = 128


class Network:
    """Each matrix has the biases as its last column."""

    def __init__(self, widths: list[int], shifts: list[int]) -> None:
        self.matrices = [torch.randn(rows, n + 1) * n**-0.5 for n, rows in pairwise(widths)]
        self.matrices[-1] *= 0.02
        for matrix in self.matrices[:-1]:
            matrix[:, -1] = 0.3
        self.shifts = shifts
        # The weights of this many layers have been rounded, and no longer change.
        self.rounded = 0
        # Makes up for means being rounded up.
        self.offset = torch.tensor(-0.15)

    @staticmethod
    def of(layers: list[Layer]) -> "Network":
        """Undoes `integers`."""
        widths = [layers[0].weights.shape[1], *(len(layer.biases) for layer in layers)]
        network = Network(widths, [layer.shift for layer in layers])
        for index, (shift, biases, weights) in enumerate(layers):
            centred = biases + (CENTRE * weights.sum(1, dtype=int) if index == 0 else 0)
            columns = np.column_stack([weights, (centred - 2 ** (shift - 1)) / UNIT])
            network.matrices[index] = torch.tensor(columns / network.scale(index)).float()
        return network

    def forward(self, inputs: torch.Tensor) -> list[torch.Tensor]:
        """The inputs of each layer, then the gains."""
        values = [inputs.float().sub_(CENTRE).div_(UNIT)]
        for matrix in self.matrices:
            values.append(torch.addmm(matrix[:, -1], values[-1], matrix[:, :-1].T))
            if matrix is not self.matrices[-1]:
                values[-1].clamp_(0, MOST / UNIT)
        return values

    def backward(self, values: list[torch.Tensor], slopes: torch.Tensor) -> list[torch.Tensor]:
        """From the slopes of the loss at the gains, its slopes at the sums of every layer."""
        result = [slopes]
        for matrix, value in zip(self.matrices[:0:-1], values[-2:0:-1]):
            inner = result[0] @ matrix[:, :-1]
            result.insert(0, torch.ops.aten.hardtanh_backward(inner, value, 0, MOST / UNIT))
        return result

    def scale(self, index: int) -> float:
        """What a weight of one is in the integers of a layer."""
        last = index == len(self.matrices) - 1
        return float(2 ** self.shifts[index] * (GAIN_UNIT / UNIT if last else 1))

    def round_next_layer(self, inputs: torch.Tensor) -> None:
        """Rounds a column at a time, and moves the error to the columns still to come."""
        value = self.forward(inputs)[self.rounded].double()
        value = torch.cat([value, torch.ones(len(value), 1)], 1)
        covariance = value.T @ value / len(value) + 1e-5 * torch.eye(value.shape[1])
        matrix, scale = self.matrices[self.rounded], self.scale(self.rounded)
        spread = torch.linalg.cholesky(torch.linalg.inv(covariance.cpu()), upper=True).to(matrix)
        for column in range(matrix.shape[1] - 1):
            error = (
                matrix[:, column] - (matrix[:, column] * scale).round().clamp(-MOST, MOST) / scale
            )
            matrix -= torch.outer(error / spread[column, column], spread[column])
        self.rounded += 1

    def integers(self) -> tuple[Layer, ...]:
        layers = []
        for index, (matrix, shift) in enumerate(zip(self.matrices, self.shifts)):
            scaled = matrix.cpu().numpy() * self.scale(index)
            weights = np.rint(scaled[:, :-1]).clip(-MOST, MOST)
            biases = scaled[:, -1] * UNIT + 2 ** (shift - 1)
            biases -= CENTRE * weights.sum(1) if index == 0 else 0
            layers.append(Layer(shift, np.rint(biases).astype(np.int32), weights.astype(np.int8)))
        return tuple(layers)

    def rounding(self) -> int:
        return int(np.clip(round((0.5 + float(self.offset)) * GAIN_UNIT), 16, GAIN_UNIT - 16))
