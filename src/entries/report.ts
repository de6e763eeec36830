/**
 * Gathers what a session found into a report: versioned JSON, or a self-contained page.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { parseReport, ReportBuilder } from "@ptir/ptir/report";
 *
 * const builder = new ReportBuilder({ width: 720, height: 480, format: "i420", mode: "detect" });
 * assertEquals(parseReport(JSON.stringify(builder)).mode, "detect");
 * ```
 *
 * @module
 */

export { ReportBuilder } from "../report/builder.ts";
export { parseReport, type Report } from "../report/report.ts";
