import { test } from "node:test";
import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { createSession, listDevices, PtirError, PtirStream, query } from "@ptir/ptir";
import { MODES } from "../../src/session/options.ts";
import { checkOptions } from "../../src/session/validate.ts";
import { mixedFrames } from "../support/video.ts";
import { NTSC, restore } from "./helpers.ts";

const REFUSED = [
  [{ width: 0 }, "width"],
  [{ width: 15 }, "width"],
  [{ width: 8193 }, "8192"],
  [{ width: "96" }, '"96"'],
  [{ height: 64.5 }, "height"],
  [{ height: 2 ** 32 + 64 }, "height"],
  [{ format: "rgba" }, "i420"],
  [{ format: "constructor" }, "format"],
  [{ bitDepth: 17 }, "bitDepth"],
  [{ format: "nv12", bitDepth: 10 }, "bitDepth"],
  [{ frameRate: "fast" }, "[30000, 1001]"],
  [{ frameRate: -25 }, "frameRate"],
  [{ format: "yuv420p10le", bitDepth: 8 }, "bitDepth"],
  [{ format: "yuv420p10be" }, "format"],
  [{ frameRate: [30, 0] }, "frameRate"],
  [{ mode: "ivtc" }, "auto-single"],
  [{ mode: "film", frameRate: [25, 1] }, "auto-single"],
  [{ mode: "double", frameRate: undefined }, "frameRate"],
  [{ quality: "bob" }, "double or single"],
  [{ quality: null }, "quality"],
  [{ pattern: "3:2" }, "pattern"],
  [{ mode: "pattern", location: 5 }, "location"],
  [{ denoise: 0 }, "from 1 to 10"],
  [{ denoise: true }, "denoise"],
  [{ denoise: "auto", mode: "detect" }, "denoise"],
  [{ lookahead: 121 }, "lookahead"],
  [{ threads: 0 }, "threads"],
  [{ threads: 1n }, "1n"],
  [{ fieldOrder: "left" }, "tff"],
  [{ backend: "cuda" }, "vulkan"],
  [{ backend: "cpu", device: 0 }, "backend"],
  [{ backend: "vulkan", device: 200 }, "ulkan"],
  [{ framerate: [25, 1] }, "frameRate"],
  [{ field_order: "tff" }, "fieldOrder"],
] as const;

test("query, createSession and PtirStream refuse the same options, naming the cause", () => {
  const cases = [...REFUSED.map(([change, cause]) => [{ ...NTSC, ...change }, cause]), [
    null,
    "options",
  ]];
  for (const [options, cause] of cases) {
    const result = query(options);
    assert(!result.supported, cause);
    assertStringIncludes(result.reason, cause);
    const error = assertThrows(() => createSession(options), PtirError, result.reason);
    assertEquals([error.code, error.kind], [result.code, cause === "ulkan" ? "setup" : "usage"]);
    assertThrows(() => new PtirStream(options), PtirError, result.reason);
  }
});

test("values are taken as people type them", () => {
  const cases = [
    [{ mode: "Film", quality: "BEST" }, { mode: "film", quality: "best" }],
    [{ mode: "auto_single", backend: "CPU" }, { mode: "auto-single", backend: "cpu" }],
    [{ mode: "pattern", pattern: "2:3" }, { mode: "pattern", pattern: "3:2" }],
    [{ mode: "pattern", pattern: "2332" }, { mode: "pattern", pattern: "2:3:3:2" }],
    ...["TFF", "top", "Top"].map((fieldOrder) => [{ fieldOrder }, { fieldOrder: "tff" }]),
    [{ fieldOrder: "bottom" }, { fieldOrder: "bff" }],
    ...["yuv420p", "I420", "yuvj420p"].map((format) => [{ format }, { format: "i420" }]),
    [{ format: "NV12" }, { format: "nv12" }],
    [{ format: "p010le" }, { format: "p010" }],
    [{ format: "yuv422p10le" }, { format: "i422", bitDepth: 10 }],
    [{ format: "gray16le" }, { format: "gray", bitDepth: 16 }],
    ...[25, "25", "25/1"].map((frameRate) => [{ frameRate }, { frameRate: [25, 1] }]),
    ...[29.97, 30000 / 1001, "29.97", "29,97", "30000/1001", "30000:1001"]
      .map((frameRate) => [{ frameRate }, { frameRate: [30000, 1001] }]),
    ...[23.976, 23.98].map((frameRate) => [{ frameRate }, { frameRate: [24000, 1001] }]),
    [{ frameRate: 12.5 }, { frameRate: [125, 10] }],
  ];
  for (const [typed, meant] of cases) {
    assertEquals(checkOptions({ ...NTSC, ...typed }), checkOptions({ ...NTSC, ...meant }));
    assertEquals(query({ ...NTSC, ...typed }).supported, true);
  }
});

test("query says what the session will do", async () => {
  const rates = [60000, 30000, 60000, 30000, 24000, 24000, 30000, 30000];
  for (const [i, mode] of MODES.entries()) {
    await using session = createSession({ ...NTSC, mode, threads: 1 });
    const { frameRate, variableRate, threads, frameSize } = session.info;
    assertEquals(query({ ...NTSC, mode, threads: 1 }), { supported: true, ...session.info });
    assertEquals([frameRate, variableRate], [[rates[i], 1001], i < 2], mode);
    assertEquals([threads, frameSize], [1, 96 * 64 * 1.5]);
  }
});

test("without an input rate, the automatic modes state none", () => {
  const result = query({ ...NTSC, frameRate: undefined });
  assertEquals(result.supported && result.frameRate, null);
});

test("the backend auto never takes a software device", async () => {
  await using session = createSession(NTSC);
  const { backend, device } = session.info;
  const real = listDevices().filter(({ software }) => !software).map(({ name }) => name);
  assert(backend === "cpu" ? device === null : real.includes(device!));
});

const devices = listDevices();

test("each Vulkan device gives the CPU's frames", { skip: devices.length === 0 }, async () => {
  const inputs = mixedFrames(NTSC, 10);
  const expected = await restore({ ...NTSC, backend: "cpu" }, inputs);
  for (const { index, name } of devices) {
    const options = { ...NTSC, backend: "vulkan", device: index } as const;
    const result = query(options);
    assertEquals(result.supported && [result.backend, result.device], ["vulkan", name]);
    assertEquals(await restore(options, inputs), expected);
  }
});
