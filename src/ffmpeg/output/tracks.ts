// What becomes of the sound, subtitles and chapters of the input.
import { inputArguments, type Probe, sameClockArguments, type Track } from "../input/probe.ts";
import type { Container } from "./containers.ts";

/** Arguments of the encoding process, whose input 0 is the restored video. */
export interface TrackPlan {
  readonly inputs: string[];
  readonly options: string[];
  /** Goes after the name of the output. */
  readonly after: string[];
}

const TEXT_SUBTITLES = /^(subrip|ass|ssa|webvtt|mov_text|text|microdvd|sami|subviewer)$/;
const KILOBITS_A_CHANNEL: Readonly<Record<string, number>> = { aac: 128, ac3: 106, libopus: 80 };
const KINDS: Readonly<Record<string, string>> = { audio: "sound", subtitle: "subtitle" };

function nameOf({ codec_type = "data", codec_name, specifier, tags }: Track): string {
  const details = [codec_name, tags?.language].filter((part) => part && part !== "und").join(", ");
  const name = `${KINDS[codec_type] ?? codec_type} track ${Number(specifier.slice(2)) + 1}`;
  return details ? `${name} (${details})` : name;
}

/** Such as "copy" or "flac"; "" lets FFmpeg choose; undefined leaves the track out. */
function codecFor(track: Track, container: Container): string | undefined {
  const { codec_type, codec_name = "unknown" } = track;
  if (track.unusable) return undefined;
  if (codec_type === "attachment") return container.attachments ? "copy" : undefined;
  if (container.copies.test(codec_name)) return "copy";
  if (codec_type === "audio") return container.sound ?? "";
  return TEXT_SUBTITLES.test(codec_name) ? container.text : undefined;
}

function whyLeftOut({ unusable, codec_type, disposition }: Track): string {
  if (unusable) return unusable;
  if (disposition?.attached_pic) return "it is a cover picture";
  if (codec_type === "video") return "ptir keeps one video track";
  return codec_type === "data" ? "it is not sound or subtitles" : "the output cannot hold it";
}

/** Menus, tables and chapter text, which nobody would miss as tracks. */
function isPlumbing({ codec_type, codec_name }: Track): boolean {
  return (!codec_type || codec_type === "data" || codec_type === "unknown") &&
    (!codec_name || /^(unknown|dvd_nav_packet|epg|bin_data)$/.test(codec_name));
}

/** The names of the tracks that a viewer would miss. */
export function soundAndSubtitles({ others }: Probe): string[] {
  return others.filter((track) => KINDS[track.codec_type ?? ""] && !track.unusable).map(nameOf);
}

export function planTracks(
  probe: Probe,
  container: Container,
  given: readonly string[],
  warn: (message: string) => void,
): TrackPlan {
  const options: string[] = [];
  const counts: Record<string, number> = { a: 0, s: 0, t: 0 };
  for (const track of probe.others.filter((track) => !isPlumbing(track))) {
    const letter = track.specifier[0];
    if (given.includes(`-${letter}n`) && letter !== "v") continue;
    const codec = codecFor(track, container);
    if (codec === undefined) {
      warn(`${nameOf(track)} is left out: ${whyLeftOut(track)}`);
      continue;
    }
    // Subtitles are sparse. FFmpeg would read the sound far ahead in search of the next one.
    options.push("-map", `${letter === "s" ? 2 : 1}:${track.specifier}`);
    const target = `${letter}:${counts[letter]++}`;
    if (given.some((word) => new RegExp(`^-((c|codec):${letter}|${letter}codec)$`).test(word))) {
      continue;
    }
    if (codec) options.push(`-c:${target}`, codec);
    const kilobits = KILOBITS_A_CHANNEL[codec] * Math.min(track.channels ?? 2, 6);
    if (kilobits) options.push(`-b:${target}`, `${kilobits}k`);
    if (codec !== "copy") warn(`${nameOf(track)} is converted${codec ? ` to ${codec}` : ""}`);
  }
  if (probe.video.closed_captions) warn("the closed captions inside the video are left out");
  if (probe.hasChapters && !container.chapters) {
    warn("the chapters are left out: the output cannot hold them");
  }
  for (const key of ["language", "title"] as const) {
    const value = probe.video.tags?.[key];
    if (value) options.push("-metadata:s:v:0", `${key}=${value}`);
  }
  const inputs = counts.s > 0 ? [1, 2] : [1];
  return {
    inputs: inputs.flatMap(() => inputArguments(probe.path)),
    options: [...options, "-map_metadata", "1", "-map_chapters", container.chapters ? "1" : "-1"],
    after: sameClockArguments(probe, counts.a + counts.s > 0 ? inputs : []),
  };
}
