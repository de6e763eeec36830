// `npm run bench`: ptir beside its peers, in one run and on the same frames.
import { statSync } from "node:fs";
import { availableParallelism, cpus, loadavg } from "node:os";
import { resolve } from "node:path";
import process from "node:process";
import { parseArgs } from "node:util";
import { query } from "../mod.ts";
import { Failure } from "../tools/programs.ts";
import { api } from "./api.ts";
import { type Bench, Clips } from "./clips.ts";
import { command, encoding, footprint } from "./command.ts";
import { core, formats, threads } from "./core.ts";
import { flicker } from "./flicker.ts";
import { vapoursynth, wasm } from "./hosts.ts";
import { cropping, previews, streams } from "./jobs.ts";
import { kernels } from "./kernels.ts";
import { NEWEST_FFMPEG, vapoursynthPeers } from "./peers.ts";
import { recordings } from "./recordings.ts";
import { scaling } from "./scaling.ts";
import { resuming, workers } from "./segments.ts";
import { vulkan } from "./vulkan.ts";

const SECTIONS: Readonly<Record<string, (bench: Bench) => void | Promise<void>>> = {
  kernels,
  core,
  formats,
  threads,
  scaling,
  api,
  command,
  recordings,
  encoding,
  footprint,
  previews,
  streams,
  cropping,
  resuming,
  workers,
  vulkan,
  flicker,
  wasm,
  vapoursynth,
};

const USAGE = `\
usage: npm run bench -- [--rounds N] [--minutes N] [--footage PATH] [SECTION]...

  kernels    each kernel against its scalar twin
  core       whole modes against the peers: 1080 lines, 8 bits, one thread
  formats    the same at 10 bits, and at 480 lines
  threads    the same with all threads
  scaling    two threads, AVX2 and 2160 lines
  api        the TypeScript API against the core
  command    the whole command against FFmpeg's
  recordings the same on the interlaced recordings in a folder of footage
  encoding   VOB to MKV, against FFmpeg alone with the same encoder
  footprint  the command's start, memory and refusals
  previews   five seconds from the end of a one-hour file, against its start
  streams    the memory of ten minutes of TS through a pipe, against one
  cropping   a job with --crop auto, against one that is given the same crop
  resuming   a job with --resume, against a plain one
  workers    a queued job on two workers, against one
  vulkan     whole modes on a Vulkan device
  flicker    the error of the change between frames, against bwdif's
  wasm       WebAssembly against the SSE2 kernels
  vapoursynth  the plug-in under vspipe, against the command

  --rounds N      how often each case is measured (default: 3)
  --minutes N     the length of the video for resuming and workers (default: 2)
  --footage PATH  make the clips from this progressive video, and not from generated pictures;
                  or for recordings alone, a folder with a manifest.tsv

The peers are optional: the recent FFmpeg that .ci/run puts in .ffmpeg, or else the one on the PATH, and
VIVTC and QTGMC from bench/requirements.txt, in .venv or the Python that PTIR_VAPOURSYNTH_PYTHON names.`;

function parseCommandLine(): { names: string[] } & Omit<Bench, "clips"> {
  const options = {
    rounds: { type: "string", default: "3" },
    minutes: { type: "string", default: "2" },
    footage: { type: "string" },
  } as const;
  try {
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    const footage = values.footage && resolve(process.env.INIT_CWD ?? "", values.footage);
    const usual = footage && statSync(footage).isDirectory()
      ? ["recordings"]
      : Object.keys(SECTIONS);
    const names = positionals.length > 0 ? positionals : usual;
    const areCounts = [values.rounds, values.minutes].every((text) => /^[1-9]\d*$/.test(text));
    if (names.every((name) => Object.hasOwn(SECTIONS, name)) && areCounts) {
      return { names, rounds: Number(values.rounds), minutes: Number(values.minutes), footage };
    }
  } catch {
    // An unknown option, or footage that is not there, gets the usage too.
  }
  throw new Failure(USAGE, 2);
}

function describeMachine(rounds: number): void {
  const info = query({ width: 720, height: 480, format: "i420", backend: "cpu" });
  if (!info.supported) throw new Failure(info.reason);
  const peers = [...NEWEST_FFMPEG.map(({ name }) => name), ...vapoursynthPeers()];
  console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, ${info.instructionSet}`);
  console.log(
    `Load at the start: ${loadavg()[0].toFixed(2)}. Peers: ${peers.join(", ") || "none"}.`,
  );
  console.log(
    `Each figure is the median of ${rounds} rounds, with the least and greatest in brackets.`,
  );
}

try {
  const { names, rounds, minutes, footage } = parseCommandLine();
  describeMachine(rounds);
  for (const name of names) {
    const start = performance.now();
    using clips = new Clips(footage);
    await SECTIONS[name]({ clips, rounds, minutes, footage });
    console.log(`  (${name} took ${Math.round((performance.now() - start) / 1000)} s)`);
  }
} catch (error) {
  if (!(error instanceof Failure)) throw error;
  console.error(error.message);
  process.exit(error.status);
}
