"""Reads the corpus through the library's own judge, into batches."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import torch
from pictures import Plane
from probe import Probe
from scipy import sparse
from torch import Tensor

STREAMS_IN_BATCH = 20


@dataclass(frozen=True)
class Batch:
    """Everything is by stream, frame, field order and field."""

    # Sparse, with a row for each histogram of each of those: its counts, their bins, its start.
    counts: tuple[Plane, Plane, Plane]
    bin_count: int
    # After the frame, by whether the stream ends with it.
    outlines: Tensor
    # By stream and frame.
    strides: Tensor
    blocks: Tensor
    truths: Tensor

    def histograms(self) -> Any:
        counts, bins, starts = self.counts
        parts = counts.astype(np.float32), bins.astype(np.int32), starts
        return sparse.csr_matrix(parts, (len(starts) - 1, self.bin_count))


def batches_in(path: Path, probe: Probe) -> Iterator[Batch]:
    part = np.load(path)
    formats, truths = part["formats"].tolist(), part["truths"]
    ends = np.prod(probe.inputs()[0], axis=1).cumsum()
    for first in range(0, len(formats), STREAMS_IN_BATCH):
        own = range(first, first + STREAMS_IN_BATCH)
        read = (probe.read(part[f"arr_{n}"], formats[n][:2], formats[n][2]) for n in own)
        counts, outlines, strides, blocks = (np.array(column) for column in zip(*read))
        filled = np.flatnonzero(counts != 0)
        row_ends = np.add.outer(np.arange(0, counts.size, ends[-1]), ends).ravel()
        starts = np.append(0, np.searchsorted(filled, row_ends)).astype(np.int32)
        yield Batch(
            (counts.ravel()[filled].astype(np.int16), (filled % ends[-1]).astype(np.int16), starts),
            int(ends[-1]),
            torch.from_numpy(outlines).half(),
            torch.from_numpy(strides),
            torch.from_numpy(blocks).float(),
            torch.from_numpy(truths[first : own.stop]),
        )
