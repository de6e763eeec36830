import { inputFrameOf } from "../common/input_history.ts";
import { bitDepthOf } from "../session/format.ts";
import type { InputFrame, OutputFrame } from "../session/frame.ts";
import { bytesOf } from "../session/input.ts";
import type { SessionOptions } from "../session/options.ts";
import type { SessionInit } from "../session/spelling.ts";
import { checkOptions } from "../session/validate.ts";
import { VERSION } from "../session/version.ts";
import { Doubts } from "./doubts.ts";
import type { FrameData } from "./html/details.ts";
import { Excerpts } from "./html/excerpts.ts";
import { page } from "./html/page.ts";
import {
  type Mutable,
  type Report,
  REPORT_FORMAT,
  REPORT_VERSION,
  type Section,
} from "./report.ts";
import { kindOf, SummaryBuilder } from "./summary.ts";

/** A measured rate wavers by less than this share. More starts a new section. */
const NEW_RATE = 0.08;

/**
 * Gathers the findings of a session into a report, as data or as a page.
 *
 * ```ts
 * import { assertEquals, assertStringIncludes } from "@std/assert";
 * import { createSession, runAsync } from "@ptir/ptir";
 * import { ReportBuilder } from "@ptir/ptir/report";
 *
 * const options = { width: 64, height: 48, format: "gray", frameRate: [25, 1] } as const;
 * await using session = createSession(options);
 * const report = new ReportBuilder(options, { name: "tape.dv", pictures: true });
 * for (const input of [{ data: new Uint8Array(64 * 48) }, null]) {
 *   if (input) report.addInput(input);
 *   for (using frame of await runAsync(session, input)) report.addOutput(frame);
 * }
 * assertEquals(report.toJSON().summary.duration, 40_000);
 * assertStringIncludes(report.toHTML(), "tape.dv");
 * ```
 */
export class ReportBuilder {
  readonly #options: SessionOptions;
  readonly #name: string | null;
  readonly #summary: SummaryBuilder;
  readonly #sections: Mutable<Section>[] = [];
  readonly #doubts = new Doubts<undefined>();
  readonly #excerpts: Excerpts<FrameData> | undefined;

  /**
   * Takes the options of the session. With `pictures`, the page shows the frames around each
   * doubtful place, which costs a copy of every frame.
   */
  constructor(
    options: SessionInit,
    { name, pictures = false }: { readonly name?: string; readonly pictures?: boolean } = {},
  ) {
    this.#options = checkOptions(options);
    this.#name = name ?? null;
    this.#summary = new SummaryBuilder(this.#options.mode ?? "auto", this.#options.frameRate);
    this.#excerpts = pictures ? new Excerpts(this.#options) : undefined;
  }

  /** Takes note of a frame. Call it for each one, before the session gets it. */
  addInput(frame: InputFrame): void {
    this.#summary.addInput(frame);
    this.#excerpts?.inputs.add({ data: bytesOf(frame.data), layout: frame.layout });
  }

  /** Takes note of a restored frame. Call it for each one, before closing it. */
  addOutput(frame: OutputFrame): void {
    this.#summary.addOutput(frame);
    this.#extendSections(frame);
    this.#doubts.add(frame, () => undefined);
    this.#excerpts?.addOutput(frame);
  }

  /** The report so far. `JSON.stringify` of the builder gives its stored form. */
  toJSON(): Report {
    const { width, height, format, frameRate = null, mode = "auto" } = this.#options;
    const bitDepth = bitDepthOf(this.#options);
    return {
      format: REPORT_FORMAT,
      version: REPORT_VERSION,
      generator: `ptir ${VERSION}`,
      input: { name: this.#name, width, height, format, bitDepth, frameRate },
      mode,
      denoise: this.#options.denoise ?? "off",
      summary: this.#summary.summary(),
      sections: this.#sections.map((section) => ({
        ...section,
        pictureRate: section.pictureRate ? Number(section.pictureRate.toFixed(3)) : null,
      })),
      doubtCount: this.#doubts.count,
      doubts: this.#doubts.places.map(({ doubt }) => doubt),
    };
  }

  /** The report so far as one page, which loads nothing. */
  toHTML(): string {
    return page(this.toJSON(), this.#excerpts?.places ?? []);
  }

  #extendSections({ timestamp, duration, findings }: OutputFrame): void {
    const { cadence } = findings;
    const content = kindOf(findings);
    const fieldOrder = cadence === "2:2" || cadence === "frame-repeat" ? null : findings.fieldOrder;
    const overlay = findings.method === "overlay";
    const end = timestamp + duration;
    const pictureRate = findings.pictureRate ?? null;
    const last = this.#sections.at(-1);
    const rateStep = (pictureRate ?? 1) / (last?.pictureRate ?? 1) - 1;
    if (
      last?.content === content && last.cadence === cadence && last.fieldOrder === fieldOrder &&
      last.overlay === overlay && Math.abs(rateStep) < NEW_RATE
    ) {
      if (last.pictureRate) last.pictureRate *= 1 + rateStep * duration / (end - last.start || 1);
      last.end = end;
      last.cadenceBreaks += Number(findings.cadenceBreak);
    } else {
      const place = { start: timestamp, end, inputFrame: inputFrameOf(findings) };
      const found = { content, cadence, pictureRate, fieldOrder, overlay };
      this.#sections.push({ ...place, ...found, cadenceBreaks: 0 });
    }
  }
}
