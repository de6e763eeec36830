// A clip with a doubtful place, and reading a report's page without a browser.
import { framesOf, telecinePairs } from "../support/video.ts";
import { y4mOf } from "../support/y4m.ts";

/** Two seconds of 3:2 film, with an edit in the middle that leaves a lone field. */
export function editedFilm(width = 96, height = 64) {
  const shape = { width, height, format: "i420" } as const;
  return y4mOf(shape, framesOf(shape, telecinePairs(62).filter((_, i) => i !== 31 && i !== 32)));
}

/** What the pattern's first group matches, each time, as text. */
export const textsIn = (html: string, pattern: RegExp): string[] =>
  Array.from(
    html.matchAll(new RegExp(pattern, "gs")),
    ([, text]) => text.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code)),
  );

export const commandIn = (html: string): string => textsIn(html, /<pre id="command">(.*?)</)[0];
