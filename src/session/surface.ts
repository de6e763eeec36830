import { C } from "../../ffi/constants.ts";
import type { SessionMemory } from "../../ffi/memory.ts";
import {
  extensionBuffer,
  POINTER_SIZE,
  Struct,
  STRUCTS,
  viewOf,
  writeInt64,
} from "../../ffi/structs.ts";
import { packedLayout, type PackedPlane } from "./format.ts";
import { allocating, library } from "./native.ts";
import type { SessionOptions } from "./options.ts";
import { frameInfo } from "./params.ts";
import type { FramePool, Pixels } from "./pool.ts";

const FINDINGS_AT = STRUCTS.mfxFrameSurface1.size;
const RECIPES_AT = FINDINGS_AT + STRUCTS.ptirExtFindings.size;
const CORRECTION_AT = RECIPES_AT + STRUCTS.ptirExtRecipes.size;
const EXTENSION_LIST_AT = CORRECTION_AT + STRUCTS.ptirExtCorrection.size;
const EXTENSIONS = [FINDINGS_AT, RECIPES_AT, CORRECTION_AT];
const PLANE_FIELDS = ["Data.Y", "Data.U", "Data.V"] as const;

/** An `mfxFrameSurface1` with its extension buffers, which serves as input or as output in turn. */
export class Surface {
  readonly address: number;
  readonly findings: Struct<"ptirExtFindings">;
  readonly recipes: Struct<"ptirExtRecipes">;
  readonly correction: Struct<"ptirExtCorrection">;
  readonly #struct: Struct<"mfxFrameSurface1">;
  readonly #info: Struct<"mfxFrameInfo">;
  readonly #planes: readonly PackedPlane[];
  readonly #pool: FramePool;
  /** Where the library may not hold the pool's buffers, pixels are copied through this. */
  readonly #staging: Uint8Array | null = null;
  #pixels: Pixels | null = null;

  constructor(options: SessionOptions, memory: SessionMemory, pool: FramePool) {
    const bytes = allocating(EXTENSION_LIST_AT + EXTENSIONS.length * POINTER_SIZE, memory.allocate);
    this.address = library().runtime.addressOf(bytes);
    this.#planes = packedLayout(options).planes;
    this.#pool = pool;
    this.findings = extensionBuffer("ptirExtFindings", bytes.subarray(FINDINGS_AT));
    this.recipes = extensionBuffer("ptirExtRecipes", bytes.subarray(RECIPES_AT));
    this.correction = extensionBuffer("ptirExtCorrection", bytes.subarray(CORRECTION_AT));
    for (const [i, at] of EXTENSIONS.entries()) {
      writeInt64(viewOf(bytes), EXTENSION_LIST_AT + i * POINTER_SIZE, this.address + at);
    }
    this.#struct = new Struct("mfxFrameSurface1", bytes).assign({
      "Data.ExtParam": this.address + EXTENSION_LIST_AT,
      "Data.NumExtParam": EXTENSIONS.length,
      "Data.PitchHigh": this.#planes[0].stride >>> 16,
      "Data.PitchLow": this.#planes[0].stride & 0xffff,
    });
    this.#info = new Struct("mfxFrameInfo", this.#struct.part("Info")).assign(frameInfo(options));
    if (!memory.sharesBuffers) {
      this.#staging = allocating(pool.size, memory.allocate);
      this.#pointAt(this.#staging);
    }
  }

  get locked(): boolean {
    return this.#struct.get("Data.Locked") > 0;
  }

  get timestamp(): number {
    return this.#struct.get("Data.TimeStamp");
  }

  /** Makes it an input that shows `pixels`, which it now owns. */
  load(pixels: Pixels, timestamp: number, pictureStructure: number): void {
    this.#struct.set("Data.TimeStamp", timestamp);
    this.#info.set("PicStruct", pictureStructure);
    if (this.#staging) {
      this.#staging.set(pixels);
      this.#pool.give(pixels);
    } else {
      this.#pointAt(this.#pixels = pixels);
    }
  }

  /** Makes it a work surface. */
  prepare(): void {
    this.#info.set("PicStruct", C.MFX_PICSTRUCT_PROGRESSIVE);
    if (!this.#staging) this.#pointAt(this.#pixels = this.#pool.take());
  }

  /** Gives up the pixels of a finished output. */
  unload(): Pixels {
    const pixels = this.#pixels ?? this.#pool.take();
    if (this.#staging) pixels.set(this.#staging);
    this.#pixels = null;
    return pixels;
  }

  /** Gives the pixels back to the pool, once the library has let go of them. */
  clear(): void {
    if (this.#pixels) this.#pool.give(this.#pixels);
    this.#pixels = null;
  }

  #pointAt(pixels: Uint8Array): void {
    const start = library().runtime.addressOf(pixels);
    this.#planes.forEach(({ offset }, i) => this.#struct.set(PLANE_FIELDS[i], start + offset));
  }
}
