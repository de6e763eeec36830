// The fields that are used of each C struct, on every 64-bit little-endian target and in WebAssembly.
// tools/check_layouts.ts holds them against the headers.
import type { Block } from "./block.ts";
import { C } from "./constants.ts";

type Field = readonly [offset: number, size: number];

export const STRUCTS = {
  mfxVideoParam: {
    size: 208,
    fields: {
      AsyncDepth: [14, 2],
      "vpp.In": [48, 68],
      "vpp.Out": [116, 68],
      IOPattern: [186, 2],
      ExtParam: [192, 8],
      NumExtParam: [200, 2],
    },
  },
  mfxFrameInfo: {
    size: 68,
    fields: {
      BitDepthLuma: [18, 2],
      BitDepthChroma: [20, 2],
      Shift: [22, 2],
      FourCC: [32, 4],
      Width: [36, 2],
      Height: [38, 2],
      CropW: [44, 2],
      CropH: [46, 2],
      FrameRateExtN: [48, 4],
      FrameRateExtD: [52, 4],
      PicStruct: [62, 2],
      ChromaFormat: [64, 2],
    },
  },
  mfxFrameSurface1: {
    size: 184,
    fields: {
      Info: [16, 68],
      "Data.ExtParam": [88, 8],
      "Data.NumExtParam": [96, 2],
      "Data.PitchHigh": [118, 2],
      "Data.TimeStamp": [120, 8],
      "Data.Locked": [132, 2],
      "Data.PitchLow": [134, 2],
      "Data.Y": [136, 8],
      "Data.U": [144, 8],
      "Data.V": [152, 8],
    },
  },
  mfxExtBuffer: { size: 8, fields: { BufferId: [0, 4], BufferSz: [4, 4] } },
  mfxExtVPPDeinterlacing: {
    size: 32,
    fields: { Mode: [8, 2], TelecinePattern: [10, 2], TelecineLocation: [12, 2] },
  },
  mfxExtVPPDenoise: { size: 12, fields: { DenoiseFactor: [8, 2] } },
  mfxExtVPPDoUse: { size: 24, fields: { NumAlg: [8, 4], AlgList: [16, 8] } },
  ptirExtOptions: {
    size: 64,
    fields: {
      Quality: [8, 2],
      Backend: [10, 2],
      Device: [12, 2],
      Threads: [14, 2],
      Lookahead: [16, 2],
      FieldOrder: [18, 2],
      ForceLocation: [20, 2],
      NonBlocking: [22, 2],
      TimeScale: [24, 4],
      Stage: [28, 4],
    },
  },
  ptirExtStreamInfo: {
    size: 320,
    fields: {
      Backend: [8, 2],
      Threads: [10, 2],
      Delay: [12, 2],
      VariableRate: [14, 2],
      InstructionSet: [16, 16],
      DeviceName: [32, 256],
      PassedOver: [288, 4],
    },
  },
  ptirExtFindings: {
    size: 96,
    fields: {
      Duration: [8, 8],
      TopFrame: [16, 8],
      BottomFrame: [24, 8],
      FirstField: [32, 8],
      FieldCount: [40, 2],
      Content: [42, 2],
      Cadence: [44, 2],
      FieldOrder: [46, 2],
      Method: [48, 2],
      Confidence: [50, 2],
      Flags: [52, 2],
      LumaNoise: [54, 2],
      ChromaNoise: [56, 2],
      LineFault: [58, 2],
      PictureRate: [60, 4],
    },
  },
  ptirExtCorrection: {
    size: 32,
    fields: { Content: [8, 2], Cadence: [10, 2], FieldOrder: [12, 2] },
  },
  ptirExtRecipes: {
    size: 192,
    fields: {
      Frame: [8, 8],
      "Count[0]": [16, 2],
      "Count[1]": [18, 2],
      "Recipes[0]": [32, 80],
      "Recipes[1]": [112, 80],
    },
  },
  ptirRecipe: { size: 80, fields: { Noise: [48, 4] } },
} as const satisfies Record<string, { size: number; fields: Record<string, Field> }>;

export type StructName = keyof typeof STRUCTS;
type FieldName<Name extends StructName> = keyof typeof STRUCTS[Name]["fields"] & string;
export type StructValues<Name extends StructName> = Partial<Record<FieldName<Name>, number>>;

export const POINTER_SIZE = 8;

/** Signed, so that the SDK's "all bits set" reads as -1. Exact up to 2^53. */
export function readInt64(view: DataView, offset: number): number {
  return view.getInt32(offset + 4, true) * 2 ** 32 + view.getUint32(offset, true);
}

function writeInt64(view: DataView, offset: number, value: number): void {
  view.setUint32(offset, value >>> 0, true);
  view.setInt32(offset + 4, Math.floor(value / 2 ** 32), true);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function readString(bytes: Uint8Array): string {
  const end = bytes.indexOf(0);
  return new TextDecoder().decode(end < 0 ? bytes : bytes.subarray(0, end));
}

/** A C struct, at an offset in a block. */
export class Struct<Name extends StructName> {
  readonly address: number;
  readonly #block: Block;
  readonly #start: number;
  readonly #fields: Readonly<Record<string, Field>>;

  constructor(name: Name, block: Block, start: number) {
    this.address = block.address + start;
    this.#block = block;
    this.#start = start;
    this.#fields = STRUCTS[name].fields;
  }

  get(field: FieldName<Name>): number {
    const [offset, size] = this.#fields[field];
    const [view, at] = [this.#block.view, this.#start + offset];
    if (size === 2) return view.getUint16(at, true);
    return size === 4 ? view.getUint32(at, true) : readInt64(view, at);
  }

  set(field: FieldName<Name>, value: number): void {
    const [offset, size] = this.#fields[field];
    const [view, at] = [this.#block.view, this.#start + offset];
    if (size === 2) view.setUint16(at, value, true);
    else if (size === 4) view.setUint32(at, value, true);
    else writeInt64(view, at, value);
  }

  assign(values: StructValues<Name>): this {
    for (const [field, value] of Object.entries(values)) {
      this.set(field as FieldName<Name>, value as number);
    }
    return this;
  }

  nested<Inner extends StructName>(field: FieldName<Name>, name: Inner): Struct<Inner> {
    return new Struct(name, this.#block, this.#start + this.#fields[field][0]);
  }

  /** The bytes of an array, until the next call of the core. */
  part(field: FieldName<Name>): Uint8Array {
    const [offset, size] = this.#fields[field];
    return this.#block.bytes.subarray(this.#start + offset, this.#start + offset + size);
  }
}

const BUFFER_IDS = {
  mfxExtVPPDeinterlacing: C.MFX_EXTBUFF_VPP_DEINTERLACING,
  ptirExtOptions: C.PTIR_EXTBUFF_OPTIONS,
  ptirExtStreamInfo: C.PTIR_EXTBUFF_STREAM_INFO,
  mfxExtVPPDenoise: C.MFX_EXTBUFF_VPP_DENOISE,
  mfxExtVPPDoUse: C.MFX_EXTBUFF_VPP_DOUSE,
  ptirExtFindings: C.PTIR_EXTBUFF_FINDINGS,
  ptirExtRecipes: C.PTIR_EXTBUFF_RECIPES,
  ptirExtCorrection: C.PTIR_EXTBUFF_CORRECTION,
};

/** An extension buffer, with its header filled in. */
export function extensionBuffer<Name extends keyof typeof BUFFER_IDS>(
  name: Name,
  block: Block,
  start: number,
): Struct<Name> {
  const header = { BufferId: BUFFER_IDS[name], BufferSz: STRUCTS[name].size };
  new Struct("mfxExtBuffer", block, start).assign(header);
  return new Struct(name, block, start);
}
