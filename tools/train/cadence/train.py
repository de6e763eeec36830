"""Trains the judge's network, and writes its weights.

usage: train.py CORPUS PROBE WEIGHTS PARTS EPOCHS
"""

import sys
from pathlib import Path

import torch
from batches import Batch, batches_in
from fields import DISORDERED, UNKNOWN
from network import Network, by_order
from probe import Probe
from soap import Soap
from torch import Tensor, nn
from torch.nn import functional

SEED = 1
BATCHES_HELD_OUT = 15
CLASSES = DISORDERED + 1
LOSS_WEIGHTS = (1.0, 2, 2, 0.3, 0.8)
TOP_RATE, WEIGHT_DECAY = 0.01, 0.012


def losses(network: Network, batch: Batch) -> Tensor:
    """Of the class, the three flags and the ghost, and then the share of wrong classes."""
    verdicts = network(batch).flatten(0, 2)
    truths = by_order(batch.truths).flatten(0, 2).long()
    logits, flags, ghosts = verdicts.split([CLASSES, 3, 1], 1)
    known, mixed = truths[:, 0] != UNKNOWN, (truths[:, 4] != UNKNOWN) & (truths[:, 0] != DISORDERED)
    classes = functional.cross_entropy(logits, truths[:, 0], ignore_index=UNKNOWN)
    misses = functional.binary_cross_entropy_with_logits(
        flags, truths[:, 1:4].float(), reduction="none"
    )
    misses = misses * torch.stack([known, known, known & (truths[:, 0] != DISORDERED)], 1)
    ghost = functional.smooth_l1_loss(ghosts[:, 0], truths[:, 4] / 10, reduction="none", beta=0.5)
    wrong = ((logits.argmax(1) != truths[:, 0]) & known).float().mean()
    return torch.stack([classes, *misses.mean(0), (ghost * mixed).mean(), wrong])


def main(corpus: str, probe_path: str, weights: str, parts: str, epochs: str) -> None:
    torch.manual_seed(SEED)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    probe = Probe(probe_path)
    paths = (Path(corpus) / f"{part:03}.npz" for part in range(int(parts)))
    batches = [batch for path in paths for batch in batches_in(path, probe)]
    held_out, taught = batches[:BATCHES_HELD_OUT], batches[BATCHES_HELD_OUT:]
    network = Network(*probe.inputs())
    matrices = {own: Soap(own.data) for own in network.parameters() if own.ndim == 2}
    optimiser = torch.optim.Adam([own for own in network.parameters() if own.ndim == 1], fused=True)
    steps = int(epochs) * len(taught)
    rates = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, TOP_RATE, steps, pct_start=0.04, anneal_strategy="linear"
    )
    for epoch in range(int(epochs)):
        network.train()
        total = torch.zeros(len(LOSS_WEIGHTS) + 1)
        for index in torch.randperm(len(taught)).tolist():
            found = losses(network, taught[index])
            network.zero_grad()
            torch.autograd.backward(found[:-1] @ torch.tensor(LOSS_WEIGHTS))
            nn.utils.clip_grad_norm_(network.parameters(), 1)
            optimiser.step()
            rate = float(rates.get_last_lr()[0])
            for matrix, soap in matrices.items():
                assert matrix.grad is not None
                soap.step(matrix.grad, rate)
                matrix.data.mul_(1 - WEIGHT_DECAY * rate)
            rates.step()
            total += found.detach() / len(taught)
        with torch.no_grad():
            tested = torch.stack([losses(network.eval(), batch) for batch in held_out]).mean(0)
        print(epoch, total.numpy().round(4), tested.numpy().round(4), flush=True)
        Path(weights).write_bytes(network.stored())


if __name__ == "__main__":
    main(*sys.argv[1:])
