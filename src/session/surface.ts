import type { Block } from "../../ffi/block.ts";
import { C } from "../../ffi/constants.ts";
import { extensionBuffer, POINTER_SIZE, Struct, STRUCTS } from "../../ffi/structs.ts";
import { packedLayout, type PackedPlane } from "./format.ts";
import type { SessionHandle } from "./handle.ts";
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
  readonly #addressOf: ((pixels: Pixels) => number) | undefined;
  /** Where the core may not hold the pool's buffers, pixels are copied through this. */
  readonly #staging: Block | null = null;
  #pixels: Pixels | null = null;

  constructor(options: SessionOptions, handle: SessionHandle, pool: FramePool) {
    const block = handle.allocate(EXTENSION_LIST_AT + EXTENSIONS.length * POINTER_SIZE);
    this.address = block.address;
    this.#planes = packedLayout(options).planes;
    this.#pool = pool;
    this.findings = extensionBuffer("ptirExtFindings", block, FINDINGS_AT);
    this.recipes = extensionBuffer("ptirExtRecipes", block, RECIPES_AT);
    this.correction = extensionBuffer("ptirExtCorrection", block, CORRECTION_AT);
    const addresses = EXTENSIONS.map((at) => this.address + at);
    block.setPointers(EXTENSION_LIST_AT, addresses, handle.core.pointerSize);
    this.#struct = new Struct("mfxFrameSurface1", block, 0).assign({
      "Data.ExtParam": this.address + EXTENSION_LIST_AT,
      "Data.NumExtParam": EXTENSIONS.length,
      "Data.PitchHigh": this.#planes[0].stride >>> 16,
      "Data.PitchLow": this.#planes[0].stride & 0xffff,
    });
    this.#info = this.#struct.nested("Info", "mfxFrameInfo").assign(frameInfo(options));
    this.#addressOf = handle.memory.addressOf;
    if (!this.#addressOf) {
      this.#staging = handle.allocate(pool.size);
      this.#pointAt(this.#staging.address);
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
      this.#staging.bytes.set(pixels);
      this.#pool.give(pixels);
    } else {
      this.#lend(pixels);
    }
  }

  /** Makes it a work surface. */
  prepare(): void {
    this.#info.set("PicStruct", C.MFX_PICSTRUCT_PROGRESSIVE);
    if (!this.#staging) this.#lend(this.#pool.take());
  }

  /** Gives up the pixels of a finished output. */
  unload(): Pixels {
    const pixels = this.#pixels ?? this.#pool.take();
    if (this.#staging) pixels.set(this.#staging.bytes);
    this.#pixels = null;
    return pixels;
  }

  /** Gives the pixels back to the pool, once the library has let go of them. */
  clear(): void {
    if (this.#pixels) this.#pool.give(this.#pixels);
    this.#pixels = null;
  }

  #lend(pixels: Pixels): void {
    this.#pointAt(this.#addressOf!(this.#pixels = pixels));
  }

  #pointAt(start: number): void {
    this.#planes.forEach(({ offset }, i) => this.#struct.set(PLANE_FIELDS[i], start + offset));
  }
}
