"""Restores in.y4m in VapourSynth, once for each job on standard input, and prints the results.

A job has the clip's `format`, the `options` of Restore, and the `orders` in which to ask for frames.
It may have `blank`, the arguments of a BlankClip that stands in for the file, and `only`, one frame.
"""

import ctypes
import hashlib
import importlib
import json
import random
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

vs: Any = importlib.import_module("vapoursynth")
core = vs.core


def rows(frame: Any) -> Iterator[tuple[int, int]]:
    """The address and the length of each row of each plane."""
    for plane in range(frame.format.num_planes):
        height, width = frame[plane].shape
        for y in range(height):
            address = frame.get_read_ptr(plane).value + y * frame.get_stride(plane)
            yield address, width * frame.format.bytes_per_sample


def source(job: Any, reads: list[int]) -> Any:
    pixels = getattr(vs, job.get("format", "YUV420P8"))
    common = {"format": pixels, "fpsnum": 30000, "fpsden": 1001}
    if "blank" in job:
        return core.std.BlankClip(**{**common, **job["blank"]})
    header, *pictures = Path("in.y4m").read_bytes().split(b"FRAME\n")
    tags = {tag[:1]: tag[1:] for tag in header.split()}
    blank = core.std.BlankClip(
        width=int(tags[b"W"]), height=int(tags[b"H"]), length=len(pictures), **common
    )

    def fill(n: int, f: Any) -> Any:
        reads.append(n)
        if n == job.get("broken"):
            raise OSError("a bad sector")
        frame, at = core.create_video_frame(f.format, f.width, f.height), 0
        for address, length in rows(frame):
            ctypes.memmove(address, pictures[n][at : at + length], length)
            at += length
        frame.props.update(_FieldBased={b"t": 2, b"b": 1, b"p": 0}[tags[b"I"]], Source=n)
        return frame

    clip = blank.std.ModifyFrame(blank, fill)
    # The filter must not count on a cache.
    core.std.SetVideoCache(clip, mode=0)
    return clip


def describe(frame: Any) -> dict[str, Any]:
    pixels = b"".join(ctypes.string_at(*row) for row in rows(frame))
    return {"hash": hashlib.sha256(pixels).hexdigest(), **frame.props}


def fetch(clip: Any, order: str) -> list[dict[str, Any]]:
    numbers = list(range(len(clip)))
    if "shuffled" in order:
        random.Random(1).shuffle(numbers)
    if "threads" not in order:
        found = {number: describe(clip.get_frame(number)) for number in numbers}
    else:
        futures = {number: clip.get_frame_async(number) for number in numbers}
        found = {number: describe(future.result()) for number, future in futures.items()}
    return [found[number] for number in sorted(found)]


def do(job: Any) -> dict[str, Any]:
    log: list[str] = []
    result: dict[str, Any] = {"log": log, "frames": [], "reads": []}
    handler = core.add_log_handler(lambda _, message: log.append(message))
    log.clear()  # VapourSynth has told of the handler.
    try:
        for order in job.get("orders", ["in order"]):
            core.num_threads = 2 if "threads" in order else 1
            reads: list[int] = []
            clip = core.ptir.Restore(source(job, reads), **job.get("options", {}))
            result.update(length=len(clip), rate=[clip.fps_num, clip.fps_den], early=len(reads))
            result["frames"].append(fetch(clip[job["only"]] if "only" in job else clip, order))
            result["reads"].append(len(reads))
    except vs.Error as error:
        result["error"] = str(error)
    core.remove_log_handler(handler)
    if "only" in job:
        resource = importlib.import_module("resource")  # Windows has none.
        result["megabytes"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return result


if __name__ == "__main__":
    core.max_cache_size = 32
    print(json.dumps([do(job) for job in json.load(sys.stdin)]))
