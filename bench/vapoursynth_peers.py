"""Times a VapourSynth filter on one thread: CPU milliseconds for each input frame.

    vapoursynth_peers.py list
    vapoursynth_peers.py VIVTC|QTGMC FILE    (Y4M: 8-bit 4:2:0, top field first)

It needs Python 3.12 and the packages in requirements.txt.
"""

import importlib
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

vs: Any = importlib.import_module("vapoursynth")


def vivtc(clip: Any) -> Any:
    return vs.core.vivtc.VDecimate(vs.core.vivtc.VFM(clip, order=1))


def qtgmc(clip: Any) -> Any:
    return importlib.import_module("vsdeinterlace").QTempGaussMC().bob(clip, tff=True)


# Each filter, with the output frames that warm it up and those that are timed.
PEERS: dict[str, tuple[Callable[[Any], Any], int, int]] = {
    "VIVTC": (vivtc, 4, 40),
    "QTGMC": (qtgmc, 2, 4),
}


def blank(width: int, height: int, length: int) -> Any:
    return vs.core.std.BlankClip(
        width=width, height=height, length=length, format=vs.YUV420P8, fpsnum=30000, fpsden=1001
    ).std.SetFieldBased(vs.FIELD_TOP)


def load(path: Path) -> Any:
    frames = []
    with path.open("rb") as file:
        tags = {tag[:1]: tag[1:] for tag in file.readline().split()}
        width, height = int(tags[b"W"]), int(tags[b"H"])
        while file.readline():
            frame = blank(width, height, 1).get_frame(0).copy()
            for plane in (np.asarray(frame[index]) for index in range(3)):
                plane[:] = np.frombuffer(file.read(plane.size), np.uint8).reshape(plane.shape)
            frames.append(frame)
    clip = blank(width, height, len(frames))
    return clip.std.ModifyFrame(clip, lambda n, f: frames[n])


def is_installed(name: str) -> bool:
    try:
        PEERS[name][0](blank(256, 256, 10)).get_frame(0)
    except (ImportError, AttributeError, vs.Error):
        return False
    return True


def milliseconds(name: str, path: Path) -> float:
    make, warming, timed = PEERS[name]
    source = load(path)
    clip = make(source)
    for number in range(warming):
        clip.get_frame(number)
    start = time.process_time()
    for number in range(warming, warming + timed):
        clip.get_frame(number)
    return 1000 * (time.process_time() - start) / timed * len(clip) / len(source)


if __name__ == "__main__":
    vs.core.num_threads = 1
    if sys.argv[1] == "list":
        print(*filter(is_installed, PEERS))
    else:
        print(milliseconds(sys.argv[1], Path(sys.argv[2])))
