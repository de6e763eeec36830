// The call loop of the Media SDK, as a C program would write it, with `await` where that would wait.
import { C } from "../../ffi/constants.ts";
import type { Core, Threads } from "../../ffi/core.ts";
import { POINTER_SIZE, readInt64, viewOf } from "../../ffi/structs.ts";
import { PtirError } from "./error.ts";
import { callerLayout, type PackedPlane } from "./format.ts";
import type { InputFrame, OutputFrame } from "./frame.ts";
import { check, SessionHandle } from "./handle.ts";
import { type PrivateFrame, takeFrame } from "./input.ts";
import { RestoredFrame } from "./output.ts";
import { packFrame, unpackFrame } from "./packing.ts";
import { type Stage, type StreamInfo, VideoParams } from "./params.ts";
import { FramePool, type Pixels } from "./pool.ts";
import { decisions, type Notes, readDecision, writeCorrection, writeRecipes } from "./recipes.ts";
import { SdkClock } from "./sdk_clock.ts";
import { Surface } from "./surface.ts";
import { takeTurn } from "./turns.ts";
import type { CheckedOptions } from "./validate.ts";
import { copyOut, isVideoFrame, type VideoFrameLike } from "./video_frame.ts";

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
  readonly #options: CheckedOptions;
  readonly #stage: Stage | undefined;
  readonly #planes: readonly PackedPlane[];
  readonly #core: Core;
  readonly #handle: SessionHandle;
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

  constructor(options: CheckedOptions, core: Core, stage?: Stage, trustsCaller = false) {
    const { symbols, wakeup, threads } = this.#core = core;
    const handle = this.#handle = new SessionHandle(core);
    try {
      const params = new VideoParams(handle, options, stage);
      check(core, symbols.MFXVideoVPP_Query(handle.id, params.address, params.address));
      check(core, symbols.MFXVideoVPP_Init(handle.id, params.address));
      check(core, symbols.MFXVideoVPP_GetVideoParam(handle.id, params.address));
      check(core, symbols.ptir_set_wakeup(handle.id, wakeup.wake, 0));
      this.info = params.streamInfo();
    } catch (error) {
      handle.close();
      throw error;
    }
    this.pool = new FramePool(this.info.frameSize, this.info.delay + SPARE_FRAMES, trustsCaller);
    [this.#options, this.#stage] = [options, stage];
    this.#planes = callerLayout(options).planes;
    openPipelines.add(this);
    if (threads) Pipeline.#watchExit(threads);
  }

  /** The runtime frees its buffers on the way out, so the library's threads must stop first. */
  static #watchExit(threads: Threads): void {
    if (watchingExit) return;
    watchingExit = true;
    threads.onExit(() => openPipelines.forEach((open) => open.#destroy()));
    // A later listener may still handle the error, so the sessions stay open.
    threads.onUncaught(() => {
      for (const open of openPipelines) open.#core.threads?.waitWhile(() => open.#isBusy());
    });
  }

  /**
   * Throws at once for a bad frame, and the stream goes on as if it had not been given. A drain
   * stops after `most` frames, and the next one goes on from there.
   */
  run(
    frame: InputFrame | VideoFrameLike | null,
    most = Infinity,
    notes: Notes = {},
  ): Promise<OutputFrame[]> {
    if (this.#closing) throw new PtirError("MFX_ERR_NOT_INITIALIZED", "the session is closed");
    if (!isVideoFrame(frame)) {
      const input = frame === null ? null : this.#take(frame);
      return this.#inTurn(() => this.#step(input, most, notes));
    }
    const input = copyOut(frame, this.#options, this.pool).then((copy) => this.#take(copy));
    // One that cannot be copied is left out too, but it has its place in the order by then.
    const taken = input.catch(() => null);
    const result = this.#inTurn(() => taken.then((it) => it ? this.#step(it, most, notes) : []));
    return result.then((frames) => input.then(() => frames));
  }

  #take(frame: InputFrame): PrivateFrame {
    const taken = takeFrame(frame, this.#planes, this.pool);
    if (!this.#options.packing) return taken;
    return { ...taken, pixels: this.#converted(taken.pixels, unpackFrame) };
  }

  #converted(pixels: Pixels, convert: typeof packFrame): Pixels {
    const result = this.pool.take();
    convert(this.#options.packing!, pixels, result);
    this.pool.give(pixels);
    return result;
  }

  #inTurn(step: () => Promise<OutputFrame[]>): Promise<OutputFrame[]> {
    const result = this.#latest.then(step);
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
    return this.#core.symbols.ptir_binding_busy(this.#handle.id) !== 0;
  }

  /** Resolves when no work is in flight, and keeps the process alive until then. */
  #settle(): Promise<void> {
    if (!this.#settling && !this.#isBusy()) return Promise.resolve();
    return this.#settling ??= (async () => {
      do await this.#core.wakeup.next(); while (this.#isBusy());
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
    this.#handle.close();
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
    const { symbols, wakeup, threads } = this.#core;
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
          this.#handle.id,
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
      } else check(this.#core, status);
    }
    this.#reclaimInputs(null);
    // Deno tells no listener when it ends on an await that nothing can resolve.
    this.#settle();
    // Without threads, each wait has given the event loop its turn.
    if (threads) await takeTurn(this.#handle.id);
    return frames;
  }

  #sync(syncPoint: number): number {
    return this.#core.symbols.MFXVideoCORE_SyncOperation(this.#handle.id, syncPoint, 0);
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
    const planar = surface.unload();
    const data = this.#options.packing ? this.#converted(planar, packFrame) : planar;
    const frame = new RestoredFrame(data, timestamp, layout, surface.findings, pool);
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
    return this.#idle.pop() ?? new Surface(this.#options, this.#handle, this.pool);
  }
}
