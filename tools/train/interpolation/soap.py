"""Adam in the eigenbasis of the gradients' covariance (SOAP; Vyas and others, 2024).

Features and taps are so alike that plain Adam needs many times the steps.
"""

import torch

MOMENTUM, DECAY, REFRESH = 0.92, 0.99, 100
EARLY_REFRESHES = (1, 3, 8, 20, 50)


class Soap:
    """Optimises one matrix."""

    def __init__(self, matrix: torch.Tensor) -> None:
        self.matrix = matrix
        self.momentum, self.variance = torch.zeros_like(matrix), torch.zeros_like(matrix)
        self.covariances = [torch.zeros(side, side) for side in matrix.shape]
        self.bases = [torch.eye(side) for side in matrix.shape]
        self.steps = 0

    def step(self, gradient: torch.Tensor, rate: float) -> None:
        self.covariances[0].addmm_(gradient, gradient.T, beta=DECAY)
        self.covariances[1].addmm_(gradient.T, gradient, beta=DECAY)
        if self.steps % REFRESH == 0 or self.steps in EARLY_REFRESHES:
            self.refresh()
        self.steps += 1
        left, right = self.bases
        self.momentum.lerp_(gradient, 1 - MOMENTUM)
        self.variance.lerp_((left.T @ gradient @ right).square_(), 1 - DECAY)
        direction = (left.T @ self.momentum @ right).div_(self.variance.sqrt().add_(1e-9))
        rate *= min(1, self.steps / 30) * (1 - DECAY**self.steps) ** 0.5
        self.matrix.addmm_(left @ direction, right.T, alpha=-rate)

    def refresh(self) -> None:
        # A GPU is the slower at matrices this small.
        solved = [torch.linalg.eigh(matrix.cpu().double())[1] for matrix in self.covariances]
        bases = [basis.to(self.matrix) for basis in solved]
        left, right = ((new.T @ old).square() for new, old in zip(bases, self.bases))
        self.variance = left @ self.variance @ right.T
        self.bases = bases
