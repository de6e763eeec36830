// Recordings in which each picture and each beep says which it is, and reading that from a result.
import { assert } from "@std/assert";
import { readFileSync } from "node:fs";
import { range, run, succeeding } from "../cli/support.ts";
import type { Workshop } from "./support.ts";

export const FRAME = 0.04;
/** A beep starts at the fifth picture of each ten, and each is louder than the last. */
const [BEEP_EVERY, BEEP_AT] = [10, 5];
const BEEP = "0.1*1.12^floor(t/0.4)*sin(2*PI*500*t)*between(mod(t\\,0.4)\\,0.2\\,0.3)";
/** Two digits, and noise to give each picture some bytes. */
const CELLS = "geq=if(eq(X\\,2)\\,128\\,24+12*if(X\\,mod(N\\,16)\\,floor(N/16))):128:128";

const MPEG2 = "-c:v mpeg2video -q:v 2 -g 12 -bf 2 -sc_threshold 1e9";
export const FORMATS = {
  ts: { size: "96x32", options: `${MPEG2} -c:a mp2 -b:a 128k -f mpegts` },
  vob: { size: "96x32", options: `${MPEG2} -c:a ac3 -b:a 128k -f dvd` },
  dv: { size: "720x576", options: "-f dv" },
};

/** As quick as a job can be. */
export const QUICKLY = {
  mode: "single",
  quality: "bob",
  encoderArguments: ["-vf", "scale=48:16:flags=neighbor", "-preset", "ultrafast", "-qp", "0"],
};

/** Of at most eight seconds. Gives its bytes. */
export async function numbered(workshop: Workshop, name: string, seconds: number, more = "") {
  const { size, options } = FORMATS[name.split(".")[1]];
  const noise = size === "96x32" ? ",noise=c0s=12:allf=t" : "";
  await workshop.ffmpeg(
    `-f lavfi -i color=s=4x2:r=25:d=${seconds},format=yuv444p,crop=3:1,${CELLS},scale=${size}:flags=neighbor${noise}
     -f lavfi -i aevalsrc=${BEEP}:c=stereo:s=48000:d=${seconds} -pix_fmt yuv420p ${options} ${more} ${name}`,
  );
  return readFileSync(workshop.path(name));
}

/** The times at which each number is shown, and at which the beep of that picture is heard. */
export async function numbersIn(workshop: Workshop, name: string) {
  // Players of MP4, MOV and AVI lay the samples end to end.
  const laying = name.endsWith(".mkv") ? "async=1:min_hard_comp=0.01:" : "min_hard_comp=1e3:";
  const { stderr } = await succeeding(run([
    "ffmpeg",
    ...`-y -nostats -copyts -i ${name} -map 0:v -vf scale=3:1:flags=area,format=yuv444p,extractplanes=y,showinfo
        -fps_mode passthrough -enc_time_base 1/90000 -f rawvideo ${name}.v
        -map 0:a:0 -af pan=mono|c0=c0,aresample=8000:${laying}first_pts=0 -f s16le ${name}.a`
      .split(/\s+/),
  ], workshop));
  const [cells, bytes] = ["v", "a"].map((kind) => workshop.take(`${name}.${kind}`));
  const pictures = Array.from(stderr.matchAll(/ pts_time:(\S+)/g), ([, time], i) => {
    const [high, low] = [0, 1].map((cell) => Math.round((cells[3 * i + cell] - 24) / 12));
    return { number: 16 * high + low, time: Number(time) };
  });
  // The level of each 4 ms, which is two cycles.
  const levels = range(bytes.length >> 6).map((i) => {
    const power = range(32).reduce((sum, j) => sum + bytes.readInt16LE(64 * i + 2 * j) ** 2, 0);
    return Math.sqrt(power / 16) / 2 ** 15;
  });
  const beeps = levels.flatMap((level, i) => {
    if (level < 0.05 || levels[i - 1] >= 0.05) return [];
    const count = Math.round(Math.log(levels[i + 5] / 0.1) / Math.log(1.12));
    return { number: BEEP_EVERY * count + BEEP_AT, time: 0.004 * i };
  });
  const timesOf = (events) => (wanted: number): number[] =>
    events.filter(({ number }) => number === wanted).map(({ time }) => time);
  return { shown: timesOf(pictures), heard: timesOf(beeps), count: pictures.length };
}

export const hasBeep = (number: number): boolean => number % BEEP_EVERY === BEEP_AT;

/** Wants each of these pictures, and its beep within 50 ms. With `keepsTime`, each in its own place. */
export async function assertWhole(
  workshop: Workshop,
  name: string,
  numbers: number[],
  { keepsTime = true, note = "" } = {},
) {
  const found = await numbersIn(workshop, name);
  const { shown, heard } = found;
  const zero = shown(numbers[0])[0] - FRAME * numbers[0];
  for (const number of numbers) {
    const told = `${name}: ${number} is shown at ${shown(number)}, heard at ${
      heard(number)
    } ${note}`;
    const isAt = (wanted: number) => (time: number) => Math.abs(time - wanted) < 0.05;
    assert(shown(number).length > 0, told);
    assert(!keepsTime || shown(number).some(isAt(zero + FRAME * number)), told);
    assert(!hasBeep(number) || shown(number).some((time) => heard(number).some(isAt(time))), told);
  }
  return found;
}
