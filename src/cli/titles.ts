// The list of a disc's titles.
import { clockTime, counted, listed } from "../common/text.ts";
import type { DiscTitle } from "../dvd/titles.ts";

const LAYOUTS: Readonly<Record<number, string>> = { 1: "mono", 2: "stereo", 6: "5.1", 7: "6.1" };
const ROLES = {
  description: "audio description",
  commentary: "commentary",
  captions: "for the hard of hearing",
  forced: "forced",
} as const;

function trackLine(label: string, tracks: readonly (readonly (string | null)[])[]): string[] {
  const entries = tracks.map((words, i) => [i + 1, ...words.filter((word) => word)].join(" "));
  return tracks.length > 0 ? [`  ${label}: ${entries.join(", ")}`] : [];
}

export function titleLines(name: string, titles: readonly DiscTitle[]): string[] {
  const longest = titles.reduce((a, b) => b.duration > a.duration ? b : a);
  const lines = titles.flatMap((title) => {
    const { number, duration, chapters, angles, standard, aspect, audio, subtitles, repeats } =
      title;
    const facts = [
      clockTime(duration / 1e6, duration < 60e6 ? 1 : 0),
      counted(chapters.length, "chapter"),
      `${standard} ${aspect}`,
      angles > 1 && counted(angles, "angle"),
      title === longest && titles.length > 1 && "the longest",
      repeats.length > 0 && `only repeats ${listed(repeats)}`,
    ];
    return [
      `Title ${number}: ${facts.filter((fact) => fact).join(", ")}`,
      ...trackLine(
        "Audio",
        audio.map(({ language, codec, channels, role }) => {
          return [
            language,
            codec,
            LAYOUTS[channels] ?? `${channels} channels`,
            role && `(${ROLES[role]})`,
          ];
        }),
      ),
      ...trackLine(
        "Subtitles",
        subtitles.map(({ language, role }) => {
          return [language ?? "und", role && `(${ROLES[role]})`];
        }),
      ),
    ];
  });
  return [
    `${name}: a DVD with ${counted(titles.length, "title")}`,
    ...lines,
    `Name an output to restore title ${longest.number}. --title N takes another, or without an output analyses it.`,
  ];
}
