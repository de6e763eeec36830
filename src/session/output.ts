// A finished surface into the frame that a caller gets.
import { C } from "../../ffi/constants.ts";
import type { Struct } from "../../ffi/structs.ts";
import type { PlaneLayout } from "./format.ts";
import type { Cadence, Content, Findings, Method, OutputFrame } from "./frame.ts";
import type { FramePool, Pixels } from "./pool.ts";

export const CONTENTS: Record<number, Content> = {
  [C.PTIR_CONTENT_FILM]: "film",
  [C.PTIR_CONTENT_PROGRESSIVE]: "progressive",
  [C.PTIR_CONTENT_VIDEO]: "video",
  [C.PTIR_CONTENT_LONE_FIELD]: "lone-field",
};

export const CADENCES: Record<number, Cadence> = {
  [C.PTIR_CADENCE_VIDEO]: "video",
  [C.PTIR_CADENCE_22]: "2:2",
  [C.PTIR_CADENCE_22_SHIFTED]: "2:2-shifted",
  [C.PTIR_CADENCE_32]: "3:2",
  [C.PTIR_CADENCE_2332]: "2:3:3:2",
  [C.PTIR_CADENCE_FRAME_REPEAT]: "frame-repeat",
  [C.PTIR_CADENCE_41]: "4:1",
  [C.PTIR_CADENCE_32322]: "3:2:3:2:2",
  [C.PTIR_CADENCE_55]: "5:5",
  [C.PTIR_CADENCE_64]: "6:4",
  [C.PTIR_CADENCE_87]: "8:7",
  [C.PTIR_CADENCE_24_IN_25]: "24-in-25",
  [C.PTIR_CADENCE_STEADY]: "steady",
  [C.PTIR_CADENCE_BLENDED]: "blended",
  [C.PTIR_CADENCE_IRREGULAR]: "irregular",
};

export const METHODS: Record<number, Method> = {
  [C.PTIR_METHOD_WEAVE]: "weave",
  [C.PTIR_METHOD_INTERPOLATE]: "interpolate",
  [C.PTIR_METHOD_OVERLAY]: "overlay",
  [C.PTIR_METHOD_LEVEL]: "level",
  [C.PTIR_METHOD_UNMIX]: "unmix",
  [C.PTIR_METHOD_DECOMB]: "decomb",
};

export const LINE_FAULTS: Record<number, Findings["lineFault"]> = {
  [C.PTIR_LINES_RESIZED]: "resized",
  [C.PTIR_LINES_TURNED]: "turned",
  [C.PTIR_LINES_SWAPPED]: "swapped",
  [C.PTIR_LINES_SHARED]: "shared",
};

function readFindings(found: Struct<"ptirExtFindings">): Findings {
  const flags = found.get("Flags");
  const frameNumber = (value: number): number | null => value === C.PTIR_NO_FRAME ? null : value;
  const lineFault = LINE_FAULTS[found.get("LineFault")];
  return {
    content: CONTENTS[found.get("Content")],
    cadence: CADENCES[found.get("Cadence")],
    pictureRate: found.get("PictureRate") / 1000 || null,
    fieldOrder: found.get("FieldOrder") === C.MFX_PICSTRUCT_FIELD_BFF ? "bff" : "tff",
    method: METHODS[found.get("Method")],
    confidence: found.get("Confidence"),
    topFrame: frameNumber(found.get("TopFrame")),
    bottomFrame: frameNumber(found.get("BottomFrame")),
    firstField: found.get("FirstField"),
    fieldCount: found.get("FieldCount"),
    cadenceBreak: (flags & C.PTIR_FOUND_CADENCE_BREAK) !== 0,
    cut: (flags & C.PTIR_FOUND_CUT) !== 0,
    repeated: (flags & C.PTIR_FOUND_REPEATED) !== 0,
    flagOverruled: (flags & C.PTIR_FOUND_FLAG_OVERRULED) !== 0,
    combed: (flags & C.PTIR_FOUND_COMBED) !== 0,
    lumaNoise: found.get("LumaNoise") / 10,
    chromaNoise: found.get("ChromaNoise") / 10,
    noisy: (flags & C.PTIR_FOUND_NOISY) !== 0,
    ...lineFault && { lineFault },
  };
}

export class RestoredFrame implements OutputFrame {
  readonly data: Pixels;
  readonly timestamp: number;
  readonly duration: number;
  readonly layout: readonly PlaneLayout[];
  readonly findings: Findings;
  #pool: FramePool | null;

  constructor(
    data: Pixels,
    timestamp: number,
    layout: readonly PlaneLayout[],
    found: Struct<"ptirExtFindings">,
    pool: FramePool,
  ) {
    this.data = data;
    this.timestamp = timestamp;
    this.duration = found.get("Duration");
    this.layout = layout;
    this.findings = readFindings(found);
    this.#pool = pool;
  }

  close(): void {
    const pixels = this.#pool?.seize(this.data.buffer);
    if (pixels) this.#pool?.give(pixels);
    this.#pool = null;
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
