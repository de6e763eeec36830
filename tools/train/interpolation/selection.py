"""Thins the candidates down to a model's size, dropping those that the rest can stand in for."""

from dataclasses import replace

import torch
from fitting import Fitter, Pass
from samples import Cells
from tables import Tables


def inverse(covariance: torch.Tensor) -> torch.Tensor:
    ridge = 1e-4 * covariance.diagonal().mean() + 1e-12
    return torch.linalg.inv(covariance.double() + ridge * torch.eye(len(covariance)))


def without(precision: torch.Tensor, index: int) -> torch.Tensor:
    """The inverse covariance once a variable is gone, with zeros in its place."""
    return precision - torch.outer(precision[index], precision[index]) / precision[index, index]


def thin_features(matrix: torch.Tensor, batch: Pass, count: int, wanted: int) -> list[int]:
    """Returns the features to keep, and moves the weights of the others onto them."""
    slopes = batch.slopes[0]
    inputs = torch.cat([batch.values[0], torch.ones(len(slopes), 1)], 1)
    scaled = inputs * slopes.norm(dim=1, keepdim=True).sqrt()
    precision = inverse(scaled.T @ scaled)
    # What the other inputs cannot predict of each one, and how much a change in it matters.
    surprises, effects = inputs @ precision.float(), slopes @ matrix
    kept = list(range(count))
    while len(kept) > wanted:
        costs = (surprises * effects).square_().sum(0) / precision.diagonal().square()
        feature = kept.pop(int((costs[:count] + costs[count : 2 * count])[kept].argmin()))
        for index in (feature, count + feature):
            shares = (precision[index] / precision[index, index]).float()
            for values in (matrix, surprises, effects):
                values.addr_(values[:, index].clone(), shares, alpha=-1)
            precision = without(precision, index)
    return kept


def thin_taps(matrix: torch.Tensor, batch: Pass, line: slice, wanted: int) -> list[int]:
    """A tap is judged on the cells where its gain is high: can the other taps predict it there?"""
    matrix = matrix[line]
    count = len(matrix)
    if count == wanted:
        return list(range(line.start, line.stop))
    pulls = batch.pulls[:, line].transpose(1, 2)
    precisions = []
    for gains in batch.values[-1].T[line]:
        scaled = (pulls * (gains * batch.weights.sqrt())[:, None, None]).reshape(-1, count)
        precisions.append(inverse(scaled.T @ scaled))
    kept = list(range(count))
    while len(kept) > wanted:
        tap = max(kept, key=lambda index: float(precisions[index][index, index]))
        kept.remove(tap)
        matrix -= torch.outer(precisions[tap][tap] / precisions[tap][tap, tap], matrix[tap])
        precisions = [without(precision, tap) for precision in precisions]
    return [line.start + tap for tap in kept]


def thin(
    fitter: Fitter, tables: Tables, cells: Cells, features: int, taps: list[int]
) -> tuple[Tables, Cells]:
    """`taps` has the number to keep for each line."""
    matrices, count = fitter.network.matrices, len(tables.features)
    wide, narrow = fitter.run(cells, 16384, probe=True), fitter.run(cells, 4096)
    kept_features = thin_features(matrices[0], wide, count, features)
    kept_taps = [
        tap
        for line, wanted in zip(tables.lines, taps)
        for tap in thin_taps(matrices[-1], narrow, line, wanted)
    ]
    columns = kept_features + [count + index for index in kept_features]
    columns += range(2 * count, tables.input_count)
    matrices[0], matrices[-1] = matrices[0][:, [*columns, -1]], matrices[-1][kept_taps]
    fitter.restart()
    tables = replace(
        tables,
        features=[tables.features[index] for index in kept_features],
        taps=[tables.taps[index] for index in kept_taps],
        own_taps=sum(taps[1:]),
    )
    inputs = torch.from_numpy(cells.inputs.numpy().take(columns, 1))
    pulled = cells.taps.view(torch.int32).numpy().take([*kept_taps, *range(-len(taps), 0)], 1)
    samples = torch.from_numpy(pulled).view(torch.uint8)
    return tables, replace(cells, lines=tables.lines, inputs=inputs, taps=samples)
