// Does the steps that submitters ask for.
import { realpathSync } from "node:fs";
import { Context } from "../../common/context.ts";
import { fileError } from "../../files/paths.ts";
import { pick } from "../../plan/format.ts";
import { Fault } from "../../plan/json_checks.ts";
import { queueOf } from "../../queue/address.ts";
import { Refused, serve } from "../../queue/worker.ts";
import { streamInfoOf } from "../../session/native.ts";
import type { SessionInit } from "../../session/spelling.ts";
import { checkOptions, checkSpelling, invalid } from "../../session/validate.ts";
import { ANY_SHAPE, checkTypes, pathOf } from "../request.ts";
import { FOLDER_SUFFIX, stepName } from "./folder.ts";
import { checkMessage, readJobFile, type WorkerSettings } from "./job_file.ts";
import { analyse, join, render, type StepListeners } from "./steps.ts";

/**
 * What a worker may do, and with what.
 *
 * ```ts ignore
 * import { runWorker, type WorkerOptions } from "@ptir/ptir/queue";
 *
 * const options: WorkerOptions = { allow: ["/mnt/archive"], threads: 4 };
 * await runWorker("redis://127.0.0.1:6379", options);
 * ```
 */
export interface WorkerOptions extends Pick<SessionInit, "threads" | "backend" | "device"> {
  /** Only files within these folders, and only encoder arguments that name no other. */
  readonly allow?: readonly (string | URL)[];
  /** Stops the worker, which hands its unfinished step back. */
  readonly signal?: AbortSignal;
  /** Told of each step that fails, and of a lost connection. */
  readonly onWarning?: (message: string) => void;
}

function settingsOf(options: WorkerOptions): WorkerSettings {
  checkTypes(options);
  checkSpelling(options, ["allow"]);
  const { allow, threads, backend, device } = options;
  const checked = checkOptions({ ...ANY_SHAPE, threads, backend, device });
  streamInfoOf(checked);
  if (allow !== undefined && !Array.isArray(allow)) {
    throw invalid("allow", "an array of folders", allow);
  }
  const roots = allow?.map((folder) => pathOf("each allowed folder", folder)).map((path) => {
    try {
      return realpathSync(path);
    } catch (error) {
      throw fileError("read", path, error);
    }
  });
  return { ...pick(checked, ["threads", "backend", "device"]), allow: roots };
}

/** Gives the names of the step and of the job's output. */
async function perform(
  data: unknown,
  settings: WorkerSettings,
  listeners: StepListeners,
): Promise<DoneStep> {
  const message = checkMessage(data);
  const { step } = message;
  const folder = await Context.run(listeners, (context) => readJobFile(message, settings, context));
  if (!folder.isDone(step)) {
    if (typeof step === "number") await render(folder, { first: step, end: step + 1 }, listeners);
    else await (step === "join" ? join : analyse)(folder, listeners);
  }
  return { step: stepName(step), output: folder.path.slice(0, -FOLDER_SUFFIX.length) };
}

export interface DoneStep {
  readonly step: string;
  readonly output: string;
}

export async function serveSteps(
  url: string | URL,
  options: WorkerOptions,
  { onReady, onDone }: { onReady?(server: string): void; onDone?(done: DoneStep): void } = {},
): Promise<void> {
  const [address, settings] = [queueOf(url), settingsOf(options)];
  await serve(address, { ...options, onReady }, async (data, signal, onShare) => {
    const done = await perform(data, settings, { signal, onShare }).catch((error) => {
      throw error instanceof Fault ? new Refused(error.message) : error;
    });
    onDone?.(done);
  });
}

/**
 * Does the steps of queued jobs, one at a time, until the signal aborts. It rejects only if it
 * cannot start, and outlasts a restart of the Redis server.
 *
 * ```ts ignore
 * import { runWorker } from "@ptir/ptir/queue";
 *
 * await runWorker("redis://127.0.0.1:6379", { signal: AbortSignal.timeout(3_600_000) });
 * ```
 */
export async function runWorker(url: string | URL, options: WorkerOptions = {}): Promise<void> {
  await serveSteps(url, options);
}
