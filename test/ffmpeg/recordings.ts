// Small recordings with a flash and a beep in each second, and finding those again in a result.
import { assert, assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { readFileSync, writeFileSync } from "node:fs";
import { run, succeeding } from "../cli/support.ts";
import type { Workshop } from "./support.ts";

export interface Stretch {
  seconds?: number;
  size?: string;
  aspect?: string;
  /** Of frames. */
  rate?: string;
  progressive?: boolean;
  /** One picture for all its length, with no flash and no beep. */
  still?: boolean;
  video?: string;
  /** A codec with its options, or "" for none. */
  sound?: string;
  layout?: string;
  sampleRate?: number;
  /** The sound is missing between the first two beeps. */
  gap?: boolean;
  /** Its first time. By default it carries on the clock of the stretch before. */
  clock?: number;
  /** Further output options. */
  more?: string;
}

const MPEG2 = "mpeg2video -q:v 3 -g 12 -bf 2 -flags +ilme+ildct";
export const H264 = "libx264 -preset ultrafast -bf 2 -g 12";
export const TAPE = { size: "720x576", video: "dvvideo -pix_fmt yuv420p", sound: "pcm_s16le" };

const FLASH = "drawbox=c=white:t=fill:enable=between(mod(t\\,1)\\,0.399\\,0.599)";
const BEEP = "0.5*sin(2*PI*1000*t)*between(mod(t\\,1)\\,0.4\\,0.6)";

/** Writes the stretches end to end, as a recorder or `cat` would. FFmpeg knows the `format`. */
export async function record(
  workshop: Workshop,
  name: string,
  stretches: Stretch[],
  format = "mpegts",
) {
  const [inputs, outputs]: string[][] = [[], []];
  let time = 10;
  for (const [i, stretch] of stretches.entries()) {
    const { seconds = 1, size = "96x64", aspect = "4:3", rate = "25", video = MPEG2 } = stretch;
    const { sound = "mp2", layout = "stereo", sampleRate = 48000, still, more = "" } = stretch;
    const [numerator, denominator = 1] = rate.split("/").map(Number);
    const [fields, weave] = stretch.progressive ? [1, "null"] : [2, "interlace=lowpass=0"];
    const moving = `testsrc2=s=${size}:r=${fields * numerator}/${denominator}:d=${seconds}`;
    const tone = `aevalsrc=${still ? 0 : BEEP}:s=${sampleRate}:c=${layout}:d=${seconds}`;
    const hole = stretch.gap ? ",aselect=not(between(t\\,0.7\\,1.25))" : "";
    const picture = still ? `${weave},trim=end_frame=1` : `${FLASH},${weave}`;
    inputs.push(`-f lavfi -i ${moving},scroll=h=0.01,${picture} -f lavfi -i ${tone}${hole}`);
    time = stretch.clock ?? time;
    outputs.push(
      `-map ${2 * i} -c:v ${video} -aspect ${aspect} ${sound && `-map ${2 * i + 1} -c:a ${sound}`}
       ${/^(mpegts|dvd|vob)$/.test(format) ? `-output_ts_offset ${time}` : ""}
       ${
        hole && format === "mpegts" ? "-pes_payload_size 0" : ""
      } ${more} -f ${format} ${name}.${i}`,
    );
    time += seconds;
  }
  await workshop.ffmpeg([...inputs, ...outputs].join(" "));
  const parts = stretches.map((_, i) => workshop.take(`${name}.${i}`));
  writeFileSync(workshop.path(name), Buffer.concat(parts));
  return parts;
}

/** Adds `seconds` to the time of one PES packet of a stream, such as 0xc0, as a bit error would. */
export function misdate(path: string, stream: number, which: number, seconds: number): void {
  const bytes = readFileSync(path);
  let at = -1;
  for (let i = 0; i <= which; i++) at = bytes.indexOf(Buffer.of(0, 0, 1, stream), at + 1);
  assert(at > 0 && bytes[at + 7] & 0x80, "there is no such packet");
  // These two bytes count in steps of 2^15 ticks.
  for (const time of bytes[at + 7] & 0x40 ? [at + 10, at + 15] : [at + 10]) {
    bytes.writeUInt16BE(
      bytes.readUInt16BE(time) + 2 * Math.round(seconds * 90_000 / 2 ** 15) & 0xffff,
      time,
    );
  }
  writeFileSync(path, bytes);
}

const onsets = (levels: [number, boolean][]): number[] =>
  levels.filter(([, isOn], i) => isOn && !levels[i - 1]?.[1]).map(([time]) => time);

/** Each picture's time and brightness, and when the flashes and beeps start. */
export async function eventsOf(workshop: Workshop, name: string) {
  // The samples are played end to end from the first, as a player that ignores gaps does.
  const { stderr } = await succeeding(run([
    "ffmpeg",
    ...`-y -nostats -copyts -i ${name} -map 0:v:0 -vf scale=1:1:flags=area,format=gray,showinfo
        -fps_mode passthrough -enc_time_base 1/90000 -f rawvideo ${name}.v
        -map 0:a:0 -af ashowinfo -ac 1 -ar 8000 -f s8 ${name}.a`.split(/\s+/),
  ], workshop));
  const [levels, samples] = ["v", "a"].map((kind) => workshop.take(`${name}.${kind}`));
  const times = Array.from(
    stderr.matchAll(/_showinfo.* pts_time:(\S+)/g),
    ([, time]) => Number(time),
  );
  const blocks = Array.from(
    stderr.matchAll(/_ashowinfo.* pts_time:(\S+).* rate:(\d+) nb_samples:(\d+)/g),
    ([, time, rate, count]) => ({ time: Number(time), length: Number(count) / Number(rate) }),
  );
  // Matroska and MPEG can state a gap, and players of those heed it.
  const heedsTimes = !/\.(mp4|m4v|mov|avi)$/.test(name);
  let played = 0;
  const loudness = blocks.flatMap(({ time, length }): [number, boolean][] => {
    const [start, from] = [heedsTimes ? time : blocks[0].time + played, played];
    played += length;
    return Array.from({ length: Math.ceil(length / 0.005) }, (_, i) => {
      const at = Math.round(8000 * from) + 40 * i;
      return [
        start + 0.005 * i,
        samples.subarray(at, at + 40).some((byte) => byte > 15 && byte < 128),
      ];
    });
  });
  const flashes = onsets(times.map((time, i) => [time, levels[i] > 240]));
  return { times, levels, samples, flashes, beeps: onsets(loudness) };
}

/** Wants `count` flashes, each with its beep within 50 ms. */
export async function assertInStep(workshop: Workshop, name: string, count: number, context = "") {
  const events = await eventsOf(workshop, name);
  const { flashes, beeps } = events;
  const [seen, heard] = [flashes, beeps].map((times) => times.map((time) => time.toFixed(2)));
  const told = `${name}: flashes at ${seen}, beeps at ${heard} ${context}`;
  assertEquals([flashes.length, beeps.length], [count, count], told);
  assert(flashes.every((flash, i) => Math.abs(flash - beeps[i]) < 0.05), told);
  return events;
}

/** One sector of a VOB, with a 2x2 subtitle that is shown for a second. */
export function subtitleSector(packHeader: Buffer, seconds: number): Buffer {
  const lines = "90 90";
  const show = "0000 001e 01 033210 04fff0 05000001000001 0600040005 ff";
  const hide = "0058 001e 02 ff";
  const picture = Buffer.from(`0024 0006 ${lines} ${show} ${hide}`.replaceAll(" ", ""), "hex");
  const sector = Buffer.alloc(2048, 0xff);
  const pts = Math.round(90_000 * seconds);
  const stamp = [0x21 | pts / 2 ** 29 & 14, pts >> 22, pts >> 14 | 1, pts >> 7, pts << 1 | 1];
  const packet = Buffer.of(0, 0, 1, 0xbd, 0, 9 + picture.length, 0x81, 0x80, 5, ...stamp, 0x20);
  const padding = sector.length - packHeader.length - packet.length - picture.length - 6;
  const rest = Buffer.of(0, 0, 1, 0xbe, padding >> 8, padding);
  Buffer.concat([packHeader, packet, picture, rest]).copy(sector);
  return sector;
}
