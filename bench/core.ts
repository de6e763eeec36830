// Whole modes through the C ABI, beside the peers on the same frames.
import { type Bench, type Clip, HD, SHAPES, WORKS } from "./clips.ts";
import { native } from "./native.ts";
import {
  ffmpegTime,
  FILM_FILTERS,
  NEWEST_FFMPEG,
  vapoursynthPeers,
  vapoursynthTime,
  VIDEO_FILTERS,
} from "./peers.ts";
import {
  figure,
  type Goal,
  inRounds,
  median,
  printTable,
  ratios,
  spread,
  verdict,
} from "./samples.ts";

interface Peer {
  readonly name: string;
  readonly content: Clip["content"];
  /** Its name in `TARGETS`. */
  readonly role: string;
  /** The name of the measurement that is taken off its own. */
  readonly reading?: string;
}

/** How many times as fast as a peer, on one thread. */
const TARGETS: Readonly<Record<string, Readonly<Record<string, Goal>>>> = {
  "film": { "pullup": { least: 1 }, "fieldmatch,decimate": { least: 10 } },
  "double-fast": { "bwdif=1": { least: 1 } },
  "double-best": { "QTGMC": { least: 1 } },
};
const MOST_COPIES = 3;

function compare({ clips, rounds }: Bench, shape: Omit<Clip, "content">, threads: number): void {
  const isHeadline = shape.lines === HD.lines && shape.bits === HD.bits && threads === 1;
  const pathOf = (content: Clip["content"]): string => clips.pathOf({ ...shape, content });
  const ours = (only: string, content: Clip["content"]) => (): number =>
    native({ only, input: pathOf(content), threads })[0][threads === 1 ? "cpu" : "wall"];
  const measures: Record<string, () => number> = { copy: ours("copy", "film") };
  const peers: Peer[] = [{ name: "copy", content: "film", role: "copy" }];
  for (const [name, { content }] of Object.entries(WORKS)) measures[name] = ours(name, content);

  for (const ffmpeg of NEWEST_FFMPEG) {
    const theirs = (filter: string, content: Clip["content"]) => (): number => {
      const clip = {
        path: pathOf(content),
        frames: shape.frames,
        passes: shape.lines < 720 ? 3 : 1,
      };
      return ffmpegTime(ffmpeg, filter, clip, threads);
    };
    const reading = `${ffmpeg.name} reading`;
    measures[reading] = theirs("null", "film");
    for (const filter of [...FILM_FILTERS, ...VIDEO_FILTERS]) {
      const [name, content] = [
        `${ffmpeg.name} ${filter}`,
        FILM_FILTERS.includes(filter) ? "film" : "video",
      ] as const;
      measures[name] = theirs(filter, content);
      peers.push({ name, content, reading, role: filter });
    }
  }
  for (const name of isHeadline ? vapoursynthPeers() : []) {
    const content = name === "VIVTC" ? "film" : "video";
    measures[name] = () => vapoursynthTime(name, pathOf(content));
    peers.push({ name, content, role: name });
  }

  const times = inRounds(rounds, measures);
  const rows = Object.entries(WORKS).flatMap(([work, { content }]) =>
    peers.filter((peer) => peer.content === content).map(({ name, role, reading }, i) => {
      const theirs = times[name].map((time) => time - (reading ? median(times[reading]) : 0));
      const ratio = ratios(theirs, times[work]);
      const own = i === 0 ? [work, figure(median(times[work]))] : ["", ""];
      const isLimit = role === "copy" && shape.lines === HD.lines;
      const goal = isLimit ? { least: 1 / MOST_COPIES } : TARGETS[work]?.[role];
      const target = threads === 1 ? goal : undefined;
      return [...own, name, figure(median(theirs)), spread(ratio), verdict(ratio, target)];
    })
  );
  const clock = threads === 1 ? "one thread: CPU" : "all threads: elapsed";
  printTable(
    `Core, ${shape.lines} lines, ${shape.bits} bits, ${clock} ms for each input frame, without reading`,
    [["work", "ptir", "peer", "peer's", "times as fast", "target"], ...rows],
  );
}

export function core(bench: Bench): void {
  compare(bench, HD, 1);
}

export function formats(bench: Bench): void {
  for (const shape of SHAPES.slice(1)) compare(bench, shape, 1);
}

export function threads(bench: Bench): void {
  compare(bench, HD, 0);
}
