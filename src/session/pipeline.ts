// The call loop of the Media SDK, as a C program would write it, with `await` where that would wait.
import { C } from "../../ffi/constants.ts";
import { type SessionMemory, sessionMemory } from "../../ffi/memory.ts";
import { POINTER_SIZE, readInt64, viewOf } from "../../ffi/structs.ts";
import { PtirError } from "./error.ts";
import { packedLayout, type PackedPlane } from "./format.ts";
import type { InputFrame, OutputFrame } from "./frame.ts";
import { type PrivateFrame, takeFrame } from "./input.ts";
import { check, library, openNativeSession } from "./native.ts";
import type { SessionOptions } from "./options.ts";
import { RestoredFrame } from "./output.ts";
import { type Stage, type StreamInfo, VideoParams } from "./params.ts";
import { FramePool } from "./pool.ts";
import { decisions, type Notes, readDecision, writeCorrection, writeRecipes } from "./recipes.ts";
import { SdkClock } from "./sdk_clock.ts";
import { Surface } from "./surface.ts";
import { takeTurn } from "./turns.ts";

/** Outputs asked for and not yet finished. It bounds the work that closing has to wait for. */
const MAX_RENDERING = 6;
/** Spare buffers kept beyond those of the delay, for callers that handle frames in bursts. */
const SPARE_FRAMES = 16;

/** Keeps the memory that the library's threads use alive, whatever the caller forgets. */
export const openPipelines: Set<Pipeline> = new Set();
let watchingExit = false;

export class Pipeline {
  readonly info: StreamInfo;
  readonly pool: FramePool;
  readonly #options: SessionOptions;
  readonly #stage: Stage | undefined;
  readonly #planes: readonly PackedPlane[];
  readonly #session: number;
  readonly #memory: SessionMemory;
  readonly #clock = new SdkClock();
  readonly #outputAddress = new Uint8Array(POINTER_SIZE);
  readonly #syncPoint = new Uint8Array(new ArrayBuffer(POINTER_SIZE));
  readonly #syncPointView = viewOf(this.#syncPoint);

  readonly #idle: Surface[] = [];
  readonly #inputs = new Set<Surface>();
  readonly #rendering: { surface: Surface; syncPoint: number }[] = [];
  #work: Surface | null = null;

  /** Settles after the latest call. Calls that overlap run in the order in which they were made. */
  #latest: Promise<unknown> = Promise.resolve();
  #failure: unknown = null;
  #closing: Promise<void> | null = null;
  #settling: Promise<void> | null = null;

  /** `options` must have passed `checkOptions`. */
  constructor(options: SessionOptions, stage: Stage | undefined, trustsCaller: boolean) {
    const { symbols, wakeup } = library();
    const params = new VideoParams(options, stage);
    const session = this.#session = openNativeSession();
    try {
      check(symbols.MFXVideoVPP_Query(session, params.bytes, params.bytes));
      check(symbols.MFXVideoVPP_Init(session, params.bytes));
      check(symbols.MFXVideoVPP_GetVideoParam(session, params.bytes));
      check(symbols.ptir_set_wakeup(session, wakeup.wake, 0));
    } catch (error) {
      symbols.MFXClose(session);
      throw error;
    }
    this.info = params.streamInfo();
    this.pool = new FramePool(this.info.frameSize, this.info.delay + SPARE_FRAMES, trustsCaller);
    [this.#options, this.#stage] = [options, stage];
    this.#planes = packedLayout(options).planes;
    this.#memory = sessionMemory(library(), session);
    openPipelines.add(this);
    Pipeline.#watchExit();
  }

  /** The runtime frees its buffers on the way out, so the library's threads must stop first. */
  static #watchExit(): void {
    if (watchingExit) return;
    watchingExit = true;
    const { runtime, symbols } = library();
    runtime.onExit(() => openPipelines.forEach((open) => open.#destroy()));
    // A later listener may still handle the error, so the sessions stay open.
    runtime.onUncaught(() => {
      let seen = 0;
      for (const open of openPipelines) {
        while (open.#isBusy()) seen = symbols.ptir_binding_wait(seen, 1);
      }
    });
  }

  /**
   * Throws at once for a bad frame, and the stream goes on as if it had not been given. A drain
   * stops after `most` frames, and the next one goes on from there.
   */
  run(frame: InputFrame | null, most = Infinity, notes: Notes = {}): Promise<OutputFrame[]> {
    if (this.#closing) throw new PtirError("MFX_ERR_NOT_INITIALIZED", "the session is closed");
    const input = frame === null ? null : takeFrame(frame, this.#planes, this.pool);
    const result = this.#latest.then(() => this.#step(input, most, notes));
    this.#latest = result.then(() => {}, (error) => void (this.#failure ??= error));
    return result;
  }

  close(): Promise<void> {
    this.#abort();
    return this.#closing ??= this.#latest.then(async () => {
      await this.#settle(); // MFXClose would block.
      this.#destroy();
    });
  }

  /** Lets the calls already made finish, then closes. */
  abandon(): void {
    this.#latest.then(() => this.close());
  }

  #isBusy(): boolean {
    return library().symbols.ptir_binding_busy(this.#session) !== 0;
  }

  /** Resolves when no work is in flight, and keeps the process alive until then. */
  #settle(): Promise<void> {
    if (!this.#settling && !this.#isBusy()) return Promise.resolve();
    return this.#settling ??= (async () => {
      do await library().wakeup.next(); while (this.#isBusy());
      this.#settling = null;
    })();
  }

  #abort(): void {
    if (this.#closing) return;
    this.#failure ??= new PtirError("MFX_ERR_ABORTED", "the session was closed during this call");
  }

  #destroy(): void {
    if (!openPipelines.delete(this)) return;
    this.#abort();
    this.#closing ??= Promise.resolve();
    library().symbols.MFXClose(this.#session);
    this.#memory.release();
    this.pool.close();
    for (const surface of [...this.#inputs, this.#work]) surface?.clear();
    for (const { surface } of this.#rendering) surface.clear();
    this.#idle.length = this.#rendering.length = 0;
    this.#inputs.clear();
    this.#work = null;
  }

  /** Every wait goes through here, so that no surface is touched once the session has ended. */
  #checkAlive(): void {
    if (this.#failure) throw this.#failure;
  }

  async #step(frame: PrivateFrame | null, most: number, notes: Notes): Promise<OutputFrame[]> {
    const { symbols, wakeup } = library();
    this.#checkAlive();
    const input = frame && this.#load(frame, notes);
    const frames: OutputFrame[] = [];
    // What this call asks for is left for the next, so that it renders while the caller works.
    const askedBefore = this.#rendering.length;
    let moreData = false;
    while (!moreData || this.#rendering.length > 0 && (!input || frames.length < askedBefore)) {
      if (frames.length >= most) break;
      let status: number;
      if (moreData || this.#rendering.length >= MAX_RENDERING) {
        status = this.#sync(this.#rendering[0].syncPoint);
        if (status === C.MFX_ERR_NONE) frames.push(this.#finishOldest());
      } else {
        const work = this.#workSurface(input);
        status = symbols.MFXVideoVPP_RunFrameVPPAsyncEx(
          this.#session,
          input?.address ?? 0,
          work.address,
          this.#outputAddress,
          this.#syncPoint,
        );
        if (status === C.MFX_ERR_NONE) {
          this.#rendering.push({ surface: work, syncPoint: readInt64(this.#syncPointView, 0) });
          this.#work = null;
        }
      }
      if (status === C.MFX_ERR_MORE_DATA) moreData = true;
      else if (status === C.MFX_WRN_DEVICE_BUSY || status === C.MFX_WRN_IN_EXECUTION) {
        await wakeup.next();
        this.#checkAlive();
      } else check(status);
    }
    this.#reclaimInputs(null);
    // Deno tells no listener when it ends on an await that nothing can resolve.
    this.#settle();
    await takeTurn(this.#session);
    return frames;
  }

  #sync(syncPoint: number): number {
    return library().symbols.MFXVideoCORE_SyncOperation(this.#session, syncPoint, 0);
  }

  #load({ pixels, timestamp, pictureStructure }: PrivateFrame, notes: Notes): Surface {
    const surface = this.#idleSurface();
    surface.load(pixels, this.#clock.toTicks(timestamp), pictureStructure);
    writeCorrection(surface.correction, notes.correction ?? {});
    if (this.#stage === "render") writeRecipes(surface.recipes, notes.recipes ?? []);
    this.#inputs.add(surface);
    return surface;
  }

  #workSurface(input: Surface | null): Surface {
    if (this.#work) return this.#work;
    this.#reclaimInputs(input);
    const surface = this.#idleSurface();
    surface.prepare();
    return this.#work = surface;
  }

  #finishOldest(): OutputFrame {
    const { surface } = this.#rendering.shift()!;
    const timestamp = this.#clock.toTimestamp(surface.timestamp);
    const { info: { layout }, pool } = this;
    this.#idle.push(surface);
    const frame = new RestoredFrame(surface.unload(), timestamp, layout, surface.findings, pool);
    if (this.#stage && this.#stage !== "render") {
      decisions.set(frame.findings, readDecision(surface.recipes));
    }
    return frame;
  }

  /** `current` is spared, since the library may not have locked it yet. */
  #reclaimInputs(current: Surface | null): void {
    for (const surface of this.#inputs) {
      if (surface === current || surface.locked) continue;
      surface.clear();
      this.#inputs.delete(surface);
      this.#idle.push(surface);
    }
  }

  #idleSurface(): Surface {
    return this.#idle.pop() ?? new Surface(this.#options, this.#memory, this.pool);
  }
}
