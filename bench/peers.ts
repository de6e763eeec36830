// The other tools, each timed in milliseconds for each input frame.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import process from "node:process";
import { Failure, output, ROOT } from "../tools/programs.ts";
import { installedFfmpegs, VENV } from "./installed.ts";

export interface Ffmpeg {
  /** Such as `FFmpeg 5.1`. */
  readonly name: string;
  readonly path: string;
}

export const FILM_FILTERS = ["fieldmatch,decimate", "pullup"];
export const VIDEO_FILTERS = ["bwdif=1"];

function newestFfmpeg(): Ffmpeg[] {
  const { recent, system } = installedFfmpegs();
  const path = recent ?? system;
  if (!path) return [];
  const version = /version n?(\d+\.\d+|\S+)/.exec(output([path, "-version"]))?.[1];
  return [{ name: `FFmpeg ${version}`, path }];
}

/** One, or none. */
export const NEWEST_FFMPEG: readonly Ffmpeg[] = newestFfmpeg();

/**
 * With one thread this is CPU time, since a recent FFmpeg reads on a thread of its own whatever it
 * is told. With all threads it is elapsed time. Both are by FFmpeg's own clock, without its start.
 */
export function ffmpegTime(
  { path }: Ffmpeg,
  filter: string,
  clip: { path: string; frames: number; passes: number },
  threads: number,
  flags: readonly string[] = [],
): number {
  const { status, stderr } = spawnSync(path, [
    ...["-nostdin", "-nostats", "-benchmark", "-stream_loop", String(clip.passes - 1), ...flags],
    ...threads === 1 ? ["-threads", "1", "-filter_threads", "1"] : [],
    ...["-i", clip.path, "-vf", filter, "-fps_mode", "passthrough", "-f", "null", "-"],
  ], { encoding: "utf8", maxBuffer: 2 ** 26 });
  const times = /bench: utime=(\S+)s stime=(\S+)s rtime=(\S+)s/.exec(stderr)?.slice(1).map(Number);
  if (status !== 0 || !times) {
    throw new Failure(`${path} failed on ${filter}: ${stderr.slice(-400)}`);
  }
  return 1000 * (threads === 1 ? times[0] + times[1] : times[2]) / clip.frames / clip.passes;
}

const VAPOURSYNTH = [
  process.env.PTIR_VAPOURSYNTH_PYTHON ?? join(VENV, "bin", "python"),
  join(ROOT, "bench", "vapoursynth_peers.py"),
];

/** Which of VIVTC and QTGMC are installed. */
export function vapoursynthPeers(): string[] {
  const { stdout } = spawnSync(VAPOURSYNTH[0], [VAPOURSYNTH[1], "list"], { encoding: "utf8" });
  return stdout?.split(/\s+/).filter((name) => name !== "") ?? [];
}

/** CPU time on one thread, from frames that are already in memory. */
export function vapoursynthTime(name: string, path: string): number {
  return Number(output([...VAPOURSYNTH, name, path]));
}
