/**
 * Reads, restores and writes YUV4MPEG2 (Y4M) streams.
 *
 * ```ts
 * import { assertStringIncludes } from "@std/assert";
 * import { restoreY4m, Y4mReader } from "@ptir/ptir/y4m";
 *
 * const input = new Blob(["YUV4MPEG2 W720 H480 F30000:1001 It A32:27\n"]);
 * const output = restoreY4m(await Y4mReader.open(input.stream()), { mode: "film" });
 * assertStringIncludes(await new Response(output).text(), "F24000:1001 Ip A32:27");
 * ```
 *
 * @module
 */

export type { ByteSource } from "../common/bytes.ts";
export type { Y4mHeader } from "../common/header.ts";
export { Y4mReader } from "../y4m/reader.ts";
export { restoreY4m } from "../api/y4m.ts";
export { Y4mEncoderStream } from "../y4m/writer.ts";
