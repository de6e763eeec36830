// Flicker: how wrong the change from one output frame to the next is, beside bwdif's.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { Failure, ROOT } from "../tools/programs.ts";
import type { Bench } from "./clips.ts";
import { RUNTIMES } from "./installed.ts";
import { NEWEST_FFMPEG } from "./peers.ts";
import { printTable, verdict } from "./samples.ts";

const [WIDTH, HEIGHT, FIELDS] = [720, 480, 40];
const QUALITIES = ["fast", "balanced", "best"];
const Y4M = ["-f", "yuv4mpegpipe", "-"];

const HELD_FRACTAL =
  "mandelbrot=s=1600x1040:start_scale=0.02:maxiter=150,trim=end_frame=1,loop=-1:1";
/** Progressive sources, as FFmpeg filter graphs. */
const SCENES: Readonly<Record<string, string>> = {
  "slow pan": `${HELD_FRACTAL},format=yuv444p,crop=1440:960:3*n:n/2`,
  "zoom": "mandelbrot=s=720x480:start_scale=0.05:end_scale=0.03:end_pts=40:maxiter=100",
  "shapes and text": "testsrc2=s=1440x960:r=60",
  "still with grain": `${HELD_FRACTAL},format=yuv444p,noise=alls=5:allf=t`,
};

function piped([program, ...args]: readonly string[], input?: Uint8Array): Uint8Array {
  const { status, stdout, stderr } = spawnSync(program, args, { input, maxBuffer: 2 ** 28 });
  if (status !== 0) throw new Failure(`${program} failed: ${String(stderr).slice(-400)}`);
  return stdout;
}

function lumaPlanes(y4m: Uint8Array): Uint8Array[] {
  const planes = [];
  for (let at = y4m.indexOf(10) + 1; at < y4m.length; at += WIDTH * HEIGHT * 3 / 2) {
    at = y4m.indexOf(10, at) + 1;
    planes.push(y4m.subarray(at, at + WIDTH * HEIGHT));
  }
  return planes;
}

/** The PSNR of the differences between consecutive frames, against those of the truth. */
function steadiness(output: Uint8Array, truth: Uint8Array): number {
  const [made, real] = [lumaPlanes(output), lumaPlanes(truth)];
  if (made.length !== FIELDS) throw new Failure(`${made.length} frames came of ${FIELDS} fields`);
  let sum = 0;
  for (let frame = 1; frame < FIELDS; frame++) {
    const [now, before, trueNow, trueBefore] = [made, real].flatMap((planes) => [
      planes[frame],
      planes[frame - 1],
    ]);
    for (let i = 0; i < now.length; i++) {
      sum += (now[i] - before[i] - trueNow[i] + trueBefore[i]) ** 2;
    }
  }
  return 10 * Math.log10(255 ** 2 * (FIELDS - 1) * WIDTH * HEIGHT / Math.max(sum, 1));
}

/** `source` is FFmpeg's arguments for a progressive input. Gives bwdif's figure, then each gain. */
function compare(path: string, source: readonly string[], broadcast: boolean): number[] {
  const ffmpeg = [path, "-v", "error"];
  const filters = [
    `settb=1/60,setpts=N,fps=60,scale=${WIDTH}:${HEIGHT}:flags=lanczos,format=yuv420p`,
    ...broadcast ? ["convolution=0m=0 1 0 0 2 0 0 1 0:0rdiv=0.25"] : [],
  ].join(",");
  const length = ["-frames:v", String(FIELDS)];
  const truth = piped([...ffmpeg, ...source, "-vf", filters, ...length, ...Y4M]);
  let input = piped([...ffmpeg, "-i", "-", "-vf", "interlace=lowpass=0", ...Y4M], truth);
  if (broadcast) {
    const mpeg2 = ["-c:v", "mpeg2video", "-flags", "+ilme+ildct", "-q:v", "3", "-bf", "2"];
    const coded = piped([...ffmpeg, "-i", "-", ...mpeg2, "-f", "mpeg2video", "-"], input);
    input = piped([...ffmpeg, "-i", "-", "-fps_mode", "passthrough", ...Y4M], coded);
  }
  const bwdif = steadiness(piped([...ffmpeg, "-i", "-", "-vf", "bwdif=1", ...Y4M], input), truth);
  const ptir = [...RUNTIMES.Bun, join(ROOT, "src", "cli", "main.ts"), "--mode", "double"];
  const outputs = QUALITIES.map((quality) =>
    piped([...ptir, "--quality", quality, "-", "-"], input)
  );
  return [bwdif, ...outputs.map((output) => steadiness(output, truth) - bwdif)];
}

/** Measures generated scenes, or the progressive video `footage`. */
export function flicker({ footage }: Bench): void {
  const [ffmpeg] = NEWEST_FFMPEG;
  if (!ffmpeg) return console.log("\nFlicker is measured against FFmpeg, which is not installed.");
  const sources: [string, string[]][] = footage
    ? [["footage", ["-stream_loop", "-1", "-i", `file:${footage}`]]]
    : Object.entries(SCENES).map(([name, graph]) => [name, ["-f", "lavfi", "-i", graph]]);
  const rows = sources.flatMap(([name, source]) =>
    ["sharp", "broadcast"].map((kind) => {
      const [bwdif, ...gains] = compare(ffmpeg.path, source, kind === "broadcast");
      const signed = gains.map((gain) => `${gain < 0 ? "" : "+"}${gain.toFixed(2)}`);
      return [name, kind, bwdif.toFixed(2), ...signed, verdict([Math.min(...gains)], { least: 0 })];
    })
  );
  printTable("Flicker: PSNR of the change between frames, and each quality's gain on it, in dB", [
    ["scene", "input", `${ffmpeg.name} bwdif=1`, ...QUALITIES, "target"],
    ...rows,
  ]);
}
