// Any range of a recording may be cut out, zeroed or doubled. PTIR_FUZZ_SEED replays a failure.
import { assert, assertAlmostEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import process from "node:process";
import { recognise } from "../../src/demux/reader.ts";
import { Context } from "../../src/common/context.ts";
import { openOrigin } from "../../src/files/origin.ts";
import { LONG, range, run, succeeding } from "../cli/support.ts";
import { assertWhole, FRAME, hasBeep, numbered, QUICKLY } from "../ffmpeg/numbered.ts";
import { ffmpegTest, type Workshop } from "../ffmpeg/support.ts";
import { RUNTIME } from "../support/process.ts";
import { seededRandom } from "../support/video.ts";
import { fuzz, pick, type Random } from "./fuzzer.ts";

const FIRST_SEED = Number(process.env.PTIR_FUZZ_SEED ?? (RUNTIME === "bun" ? 0 : 1000));
const CASES = Number(process.env.PTIR_FUZZ_CASES ?? (LONG ? 60 : 2));

/** Its length in seconds, the size of its packets, and how many of the cases it gets. */
const KINDS = { ts: [8, 188, 1], vob: [8, 2048, 1], dv: [4, 80, 0.5] };

const HARMS = {
  cuts: () => [],
  zeroes: (part: Buffer) => [Buffer.alloc(part.length)],
  doubles: (part: Buffer) => [part, part],
};

/** From a few bytes to a fifth of the file, and half the time in whole packets. */
function rangeOf(random: Random, length: number, packet: number): [number, number] {
  const unit = pick(random, [1, packet]);
  const size = unit *
    Math.ceil((1 + random(Math.ceil(length / pick(random, [5, 15, 300])))) / unit);
  const start = unit *
    Math.floor(Math.min(length - size, Math.max(0, random(1.1 * length | 0) - length / 20)) / unit);
  return [start, start + size];
}

/** Gives the times of the pictures and sound that lie in a range of bytes, or next to it. */
async function timesIn(workshop: Workshop, name: string) {
  const words = "-v error -fflags +genpts -of json -show_entries packet=stream_index,pts_time,pos";
  const { stdout } = await succeeding(run(["ffprobe", ...words.split(" "), name], workshop));
  const { packets } = JSON.parse(stdout.toString());
  const timed = packets.filter(({ pts_time }) => pts_time);
  const zero = Math.min(...timed.map(({ pts_time }) => Number(pts_time)));
  const tracks = Object.values(
    Object.groupBy(timed.filter(({ pos }) => pos), (p) => p.stream_index),
  );
  return (start: number, end: number): number[] =>
    tracks.flatMap((own) =>
      own.filter(({ pos }, i) => pos < end && !(own[i + 1]?.pos <= start))
        .map(({ pts_time }) => pts_time - zero)
    );
}

for (const [kind, [seconds, packet, share]] of Object.entries(KINDS)) {
  ffmpegTest(
    `damage to a ${kind} file spoils only its own place, and is told of`,
    async (workshop) => {
      const whole = await numbered(workshop, `in.${kind}`, seconds);
      const timesOf = await timesIn(workshop, `in.${kind}`);
      const all = range(seconds / FRAME);
      for (const seed of range(Math.ceil(share * CASES)).map((i) => FIRST_SEED + i)) {
        const random = seededRandom(seed + packet);
        const harm = Object.keys(HARMS)[seed % 3];
        const [start, end] = rangeOf(random, whole.length, packet);
        const parts = HARMS[harm](whole.subarray(start, end));
        const blob = new Blob([whole.subarray(0, start), ...parts, whole.subarray(end)]);
        const [isLive, name] = [random(3) === 0, `${seed}.${pick(random, ["mkv", "mp4", "mov"])}`];
        const { report, warnings } = await workshop.restore(
          isLive ? blob.stream() : blob,
          name,
          QUICKLY,
        );

        const times = timesOf(start, end);
        const [from, to] = [Math.min(...times), Math.max(...times)];
        const note = `PTIR_FUZZ_SEED=${seed} ${harm} ${start}-${end} (${from}-${to} s) of a ` +
          `${isLive ? "stream" : "file"}; ${warnings.join("; ")}`;
        const far = all.filter((number) => FRAME * number < from - 1 || FRAME * number > to + 1);
        const keepsTime = harm !== "doubles";
        const { shown, heard } = await assertWhole(workshop, name, far, { keepsTime, note });
        const isLost = all.some((one) => !shown(one).length || hasBeep(one) && !heard(one).length);
        // Nothing shows that a file was cut between two of its packets, at its start or its end.
        const isHidden = harm === "cuts" && (start === 0 || end > whole.length - packet);
        if (isLost && !isHidden) {
          assert(report.damage && warnings.some((text) => /damaged|missing/.test(text)), note);
        }
      }
    },
  );
}

ffmpegTest("after any such damage, the demuxer keeps all tracks on one clock", async (workshop) => {
  await using context = new Context({});
  const samples = await Promise.all(["ts", "vob"].map(async (kind) => {
    const whole = await numbered(workshop, `in.${kind}`, 8);
    const reader = (await recognise(await openOrigin(new Blob([whole]), context)))!;
    /** Each packet that states a time, by its place in the bytes. */
    const timed = (bytes: Uint8Array) =>
      new Map(
        reader.copy().take(new Uint8Array(bytes), true).filter(({ stamp }) => stamp)
          .map(({ bytes, time, track }) => [bytes.byteOffset, { time: time! / 90_000, track }]),
      );
    return { whole, timed, clean: timed(whole), packet: KINDS[kind][1] };
  }));
  await fuzz((random) => {
    const { whole, timed, clean, packet } = pick(random, samples);
    const [harm, [start, end]] = [
      pick(random, Object.keys(HARMS)),
      rangeOf(random, whole.length, packet),
    ];
    const bytes = Buffer.concat([
      whole.subarray(0, start),
      ...HARMS[harm](whole.subarray(start, end)),
      whole.subarray(end),
    ]);
    const [found, growth] = [timed(bytes), bytes.length - whole.length];
    const latest = Math.max(...[...clean].filter(([at]) => at <= end).map(([, { time }]) => time));
    const shifts = [...clean].filter(([at, { time }]) => at > end && time > latest + 1)
      .map(([at, { time }]) => found.get(at + growth)?.time - time);
    const [first] = clean.keys();
    const note = `${harm} ${start}-${end} of ${packet}`;
    const keepsTime = harm !== "doubles" && start > first + 2 * packet;
    for (const shift of shifts) assertAlmostEquals(shift, keepsTime ? 0 : shifts[0], 0.001, note);
    return Promise.resolve(harm);
  });
});
