"""Thins the candidates down to a model's size, dropping those that the rest can stand in for."""

from dataclasses import replace

import torch
from fitting import Fitter, Pass
from samples import Cells
from tables import Tables


def inverse(covariance: torch.Tensor) -> torch.Tensor:
    """Of one matrix, or of each in a stack."""
    ridge = 1e-4 * covariance.diagonal(0, -2, -1).mean(-1)[..., None, None] + 1e-12
    regular = covariance.double() + ridge * torch.eye(covariance.shape[-1])
    inverted: torch.Tensor = torch.linalg.inv(regular.cpu())
    return inverted.to(covariance.device)


def without(precision: torch.Tensor, index: int) -> torch.Tensor:
    """The inverse covariance once a variable is gone, with zeros in its place."""
    row = precision[..., index, None, :]
    return precision - row.mT * row / row[..., index, None].clamp(min=1e-300)


def thin_features(matrix: torch.Tensor, batch: Pass, tables: Tables, wanted: int) -> list[int]:
    """Returns the features to keep, and moves the weights of the others onto them."""
    slopes = batch.slopes[0]
    inputs = torch.cat([batch.values[0], torch.ones(len(slopes), 1)], 1)
    scaled = inputs * slopes.norm(dim=1, keepdim=True).sqrt()
    precision = inverse(scaled.T @ scaled)
    # What the other inputs cannot predict of each one, and how much a change in it matters.
    surprises, effects = inputs @ precision.float(), slopes @ matrix
    kept = list(range(len(tables.features)))
    columns = torch.tensor([tables.inputs_of(feature) for feature in kept])
    while len(kept) > wanted:
        costs = (surprises * effects).square_().sum(0) / precision.diagonal().square()
        feature = kept.pop(int(costs[columns[kept]].sum(1).argmin()))
        for index in tables.inputs_of(feature):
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
    covariances = []
    for gains in batch.values[-1].T[line]:
        scaled = (pulls * (gains * batch.weights.sqrt())[:, None, None]).reshape(-1, count)
        covariances.append(scaled.T @ scaled)
    precisions = inverse(torch.stack(covariances))
    kept = list(range(count))
    while len(kept) > wanted:
        tap = kept.pop(int(precisions[kept, kept, kept].argmax()))
        matrix -= torch.outer(precisions[tap, tap] / precisions[tap, tap, tap], matrix[tap])
        precisions = without(precisions, tap)
    return [line.start + tap for tap in kept]


def thin(
    fitter: Fitter, tables: Tables, cells: Cells, features: int, taps: list[int]
) -> tuple[Tables, Cells]:
    """`taps` has the number to keep for each line."""
    matrices, count = fitter.network.matrices, len(tables.features)
    wide, narrow = fitter.run(cells, 16384, probe=True), fitter.run(cells, 2048)
    kept_features = thin_features(matrices[0], wide, tables, features)
    kept_taps = [
        tap
        for line, wanted in zip(tables.lines, taps)
        for tap in thin_taps(matrices[-1], narrow, line, wanted)
    ]
    columns = [column for feature in kept_features for column in tables.inputs_of(feature)]
    columns = sorted([*columns, *range(count, count + tables.hint_count)])
    matrices[0], matrices[-1] = matrices[0][:, [*columns, -1]], matrices[-1][kept_taps]
    fitter.restart()
    tables = replace(
        tables,
        features=[tables.features[index] for index in kept_features],
        taps=[tables.taps[index] for index in kept_taps],
        own_taps=sum(taps[1:]),
    )
    inputs = cells.inputs[:, columns].contiguous()
    pulled = cells.taps.view(torch.int64)[:, [*kept_taps, *range(-len(taps), 0)]]
    samples = pulled.contiguous().view(torch.uint8)
    return tables, replace(cells, lines=tables.lines, inputs=inputs, taps=samples)
