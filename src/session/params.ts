// Options into an `mfxVideoParam`, and the library's answer out of it.
import type { Block } from "../../ffi/block.ts";
import { C } from "../../ffi/constants.ts";
import {
  extensionBuffer,
  POINTER_SIZE,
  readString,
  Struct,
  STRUCTS,
  type StructValues,
} from "../../ffi/structs.ts";
import { PtirError } from "./error.ts";
import { bitDepthOf, callerLayout, type PixelFormat, type PlaneLayout } from "./format.ts";
import type { SessionHandle } from "./handle.ts";
import type { Backend, FrameRate, Mode, Pattern, Quality, SessionOptions } from "./options.ts";
import type { CheckedOptions } from "./validate.ts";

/**
 * What a session with given options does.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { createSession, type StreamInfo } from "@ptir/ptir";
 *
 * const options = { width: 720, height: 576, format: "i420", frameRate: [25, 1] } as const;
 * await using session = createSession(options);
 * const info: StreamInfo = session.info;
 * assertEquals([info.frameRate, info.variableRate], [[50, 1], true]);
 * ```
 */
export interface StreamInfo {
  /** Of the output. Null when it follows the input's timestamps. */
  readonly frameRate: FrameRate | null;
  /** Frames come at their own times, and `frameRate` is only the highest rate that can occur. */
  readonly variableRate: boolean;
  /** The most input frames taken before the first output. */
  readonly delay: number;
  /** Where the pixels are worked on. */
  readonly backend: "cpu" | "vulkan";
  /** The name of the Vulkan device; null on the CPU. */
  readonly device: string | null;
  /** Why the backend `auto` took the CPU and not a GPU that should suit the work; otherwise null. */
  readonly passedOver: string | null;
  /** Of the CPU's kernels: `sse2`, `avx2`, `avx512`, `neon`, `dotprod`, `simd128` or `scalar`. */
  readonly instructionSet: string;
  /** The most threads at work on the stream at once. */
  readonly threads: number;
  /** The bytes in a frame with no padding. */
  readonly frameSize: number;
  /** The planes of a frame with no padding. */
  readonly layout: readonly PlaneLayout[];
}

const FORMAT_CODES: Record<PixelFormat, readonly [fourcc: number, chroma: number]> = {
  i420: [C.PTIR_FOURCC_PLANAR, C.MFX_CHROMAFORMAT_YUV420],
  i422: [C.PTIR_FOURCC_PLANAR, C.MFX_CHROMAFORMAT_YUV422],
  i444: [C.PTIR_FOURCC_PLANAR, C.MFX_CHROMAFORMAT_YUV444],
  i411: [C.PTIR_FOURCC_PLANAR, C.MFX_CHROMAFORMAT_YUV411],
  gray: [C.PTIR_FOURCC_PLANAR, C.MFX_CHROMAFORMAT_YUV400],
  nv12: [C.MFX_FOURCC_NV12, C.MFX_CHROMAFORMAT_YUV420],
  nv16: [C.MFX_FOURCC_NV16, C.MFX_CHROMAFORMAT_YUV422],
  p010: [C.MFX_FOURCC_P010, C.MFX_CHROMAFORMAT_YUV420],
  p210: [C.MFX_FOURCC_P210, C.MFX_CHROMAFORMAT_YUV422],
};

const MODE_CODES: Record<Mode, number> = {
  "auto": C.MFX_DEINTERLACING_AUTO_DOUBLE,
  "auto-single": C.MFX_DEINTERLACING_AUTO_SINGLE,
  "double": C.MFX_DEINTERLACING_FULL_FR_OUT,
  "single": C.MFX_DEINTERLACING_HALF_FR_OUT,
  "film": C.MFX_DEINTERLACING_24FPS_OUT,
  "pattern": C.MFX_DEINTERLACING_FIXED_TELECINE_PATTERN,
  "auto-30": C.MFX_DEINTERLACING_30FPS_OUT,
  "detect": C.MFX_DEINTERLACING_DETECT_INTERLACE,
};

const PATTERN_CODES: Record<Pattern, number> = {
  "3:2": C.MFX_TELECINE_PATTERN_32,
  "2:3:3:2": C.MFX_TELECINE_PATTERN_2332,
  "frame-repeat": C.MFX_TELECINE_PATTERN_FRAME_REPEAT,
  "4:1": C.MFX_TELECINE_PATTERN_41,
};

/** In C, `bob` is a mode. */
const QUALITY_CODES: Record<Quality, number> = {
  bob: 0,
  fast: C.PTIR_QUALITY_FAST,
  balanced: C.PTIR_QUALITY_BALANCED,
  best: C.PTIR_QUALITY_BEST,
};

const BACKEND_CODES: Record<Backend, number> = {
  auto: C.PTIR_BACKEND_AUTO,
  cpu: C.PTIR_BACKEND_CPU,
  vulkan: C.PTIR_BACKEND_VULKAN,
};

const PASSED_OVER: Record<number, string> = {
  [C.PTIR_DEVICE_WRONG]: "the GPU renders a test picture wrongly",
  [C.PTIR_DEVICE_SLOWER]: "the GPU is slower than the CPU",
  [C.PTIR_DEVICE_FAILED]: "the GPU could not start",
};

/** `decide` gives frames without pixels, and `render` gives pixels and nothing else. */
export type Stage = "both" | "decide" | "render";

const STAGE_CODES: Record<Stage, number> = {
  both: 0,
  decide: C.PTIR_STAGE_DECIDE,
  render: C.PTIR_STAGE_RENDER,
};

export const PICTURE_STRUCTURES = {
  auto: C.MFX_PICSTRUCT_UNKNOWN,
  tff: C.MFX_PICSTRUCT_FIELD_TFF,
  bff: C.MFX_PICSTRUCT_FIELD_BFF,
  progressive: C.MFX_PICSTRUCT_PROGRESSIVE,
};

const MICROSECONDS = 1_000_000;

/** `runAsync` hands back a frame one call after it asked for it, so that both sides work at once. */
const OVERLAP_DELAY = 1;

/** What the stream's parameters and each of its surfaces say of the pixels. */
export function frameInfo(options: SessionOptions): StructValues<"mfxFrameInfo"> {
  const [FourCC, ChromaFormat] = FORMAT_CODES[options.format];
  return {
    FourCC,
    ChromaFormat,
    BitDepthLuma: bitDepthOf(options),
    BitDepthChroma: bitDepthOf(options),
    Shift: Number(FourCC === C.MFX_FOURCC_P010 || FourCC === C.MFX_FOURCC_P210),
    // The SDK wants these rounded up. The library touches only the crop.
    Width: Math.ceil(options.width / 16) * 16,
    Height: Math.ceil(options.height / 32) * 32,
    CropW: options.width,
    CropH: options.height,
  };
}

/** Gives the next free place in a block. */
type Take = (size: number) => [block: Block, start: number];

/** An `mfxVideoParam` and its extension buffers, in one block of memory. */
export class VideoParams {
  readonly #options: CheckedOptions;
  readonly #params: Struct<"mfxVideoParam">;
  readonly #output: Struct<"mfxFrameInfo">;
  readonly #info: Struct<"ptirExtStreamInfo">;

  constructor(handle: SessionHandle, options: CheckedOptions, stage?: Stage) {
    const [{ largestFrame, pointerSize }, { size }] = [handle.core, callerLayout(options)];
    if (size > largestFrame) {
      const message =
        `a frame of ${size} bytes is too large for WebAssembly, which takes ${largestFrame}`;
      throw new PtirError("MFX_ERR_UNSUPPORTED", message);
    }
    const block = handle.allocate(1024);
    let used = 0;
    const take: Take = (size) => {
      const start = used;
      used += Math.ceil(size / POINTER_SIZE) * POINTER_SIZE;
      return [block, start];
    };
    this.#options = options;
    this.#params = new Struct("mfxVideoParam", ...take(STRUCTS.mfxVideoParam.size));
    const deinterlacing = extensionBuffer(
      "mfxExtVPPDeinterlacing",
      ...take(STRUCTS.mfxExtVPPDeinterlacing.size),
    ).assign(deinterlacingValues(options));
    const extras = extensionBuffer("ptirExtOptions", ...take(STRUCTS.ptirExtOptions.size)).assign({
      ...extraValues(options),
      Stage: stage ? STAGE_CODES[stage] : 0,
    });
    this.#info = extensionBuffer("ptirExtStreamInfo", ...take(STRUCTS.ptirExtStreamInfo.size));

    const extensions = [deinterlacing, extras, this.#info, ...denoiseBuffers(options, take)];
    const [, list] = take(extensions.length * POINTER_SIZE);
    block.setPointers(list, extensions.map(({ address }) => address), pointerSize);
    this.#params.assign({
      IOPattern: C.MFX_IOPATTERN_IN_SYSTEM_MEMORY | C.MFX_IOPATTERN_OUT_SYSTEM_MEMORY,
      ExtParam: block.address + list,
      NumExtParam: extensions.length,
    });

    const [numerator, denominator] = options.frameRate ?? [0, 0];
    this.#params.nested("vpp.In", "mfxFrameInfo")
      .assign({ ...frameInfo(options), FrameRateExtN: numerator, FrameRateExtD: denominator });
    this.#output = this.#params.nested("vpp.Out", "mfxFrameInfo")
      .assign({ ...frameInfo(options), PicStruct: C.MFX_PICSTRUCT_PROGRESSIVE });
    if (options.quality === "bob") {
      // Only the rates tell BOB whether to give a frame for each field.
      const factor = options.mode === "double" ? 2 : 1;
      this.#output.assign({ FrameRateExtN: factor * numerator, FrameRateExtD: denominator });
    }
  }

  get address(): number {
    return this.#params.address;
  }

  /** What Query or GetVideoParam has filled in. */
  streamInfo(): StreamInfo {
    const { planes, size } = callerLayout(this.#options);
    const rate = [this.#output.get("FrameRateExtN"), this.#output.get("FrameRateExtD")] as const;
    return Object.freeze({
      frameRate: rate[0] === 0 ? null : Object.freeze(rate),
      variableRate: this.#info.get("VariableRate") !== 0,
      delay: this.#info.get("Delay") + OVERLAP_DELAY,
      backend: this.#info.get("Backend") === C.PTIR_BACKEND_VULKAN ? "vulkan" : "cpu",
      device: readString(this.#info.part("DeviceName")) || null,
      passedOver: PASSED_OVER[this.#info.get("PassedOver")] ?? null,
      instructionSet: readString(this.#info.part("InstructionSet")),
      threads: this.#info.get("Threads"),
      frameSize: size,
      layout: Object.freeze(planes.map(({ offset, stride }) => Object.freeze({ offset, stride }))),
    });
  }
}

function deinterlacingValues(options: SessionOptions): StructValues<"mfxExtVPPDeinterlacing"> {
  return {
    Mode: options.quality === "bob" ? C.MFX_DEINTERLACING_BOB : MODE_CODES[options.mode ?? "auto"],
    TelecinePattern: PATTERN_CODES[options.pattern ?? "3:2"],
    TelecineLocation: options.location ?? 0,
  };
}

/** In C, `auto` is the filter's name in a list, and a strength is a factor up to 100. */
function denoiseBuffers(
  { denoise = "off" }: SessionOptions,
  take: Take,
): { readonly address: number }[] {
  if (denoise === "off") return [];
  if (denoise !== "auto") {
    const buffer = extensionBuffer("mfxExtVPPDenoise", ...take(STRUCTS.mfxExtVPPDenoise.size));
    return [buffer.assign({ DenoiseFactor: Math.round(10 * denoise) })];
  }
  const [block, list] = take(4);
  block.view.setUint32(list, C.MFX_EXTBUFF_VPP_DENOISE, true);
  const buffer = extensionBuffer("mfxExtVPPDoUse", ...take(STRUCTS.mfxExtVPPDoUse.size));
  return [buffer.assign({ NumAlg: 1, AlgList: block.address + list })];
}

function extraValues(options: SessionOptions): StructValues<"ptirExtOptions"> {
  return {
    Quality: options.quality ? QUALITY_CODES[options.quality] : 0,
    Backend: BACKEND_CODES[options.backend ?? "auto"],
    Device: options.device === undefined ? 0 : options.device + 1,
    Threads: options.threads ?? 0,
    Lookahead: options.lookahead ?? 0,
    FieldOrder: PICTURE_STRUCTURES[options.fieldOrder ?? "auto"],
    ForceLocation: Number(options.location !== undefined),
    NonBlocking: 1,
    TimeScale: MICROSECONDS,
  };
}
