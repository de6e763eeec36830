// Y4M has one frame rate and no timestamps. This is how restored video is fitted to that.

import type { Findings } from "../frame.ts";
import type { FrameRate, Mode } from "../options.ts";
import type { StreamInfo } from "../query.ts";
import type { Y4mHeader } from "./header.ts";

/** The stated rate, or else that of the television system which the height suggests. */
export function rateOf(header: Y4mHeader): FrameRate {
  return header.frameRate ?? ([288, 576, 608].includes(header.height) ? [25, 1] : [30000, 1001]);
}

export function restoredHeader(input: Y4mHeader, info: StreamInfo, mode?: Mode): Y4mHeader {
  const interlacing = mode === "detect" ? input.interlacing : "progressive";
  return { ...input, frameRate: info.frameRate ?? undefined, interlacing };
}

/** How often a picture is written, so that a mode with a variable rate stays in sync. */
export function copiesOf({ firstField, fieldCount }: Findings, mode: Mode = "auto"): number {
  if (mode === "auto") return fieldCount;
  if (mode !== "auto-single") return 1;
  return Math.ceil((firstField + fieldCount) / 2) - Math.ceil(firstField / 2);
}
