// A job as the words of a command, which its report's page offers for applying corrections.
import { extname, resolve } from "node:path";
import process from "node:process";
import { EDGES, isWhole } from "../../common/frames.ts";
import { filePathOf } from "../../files/destination.ts";
import { isStored, type Origin } from "../../files/origin.ts";
import { asFile, newOutputFor, NO_NAME, type Rerun } from "../../report/html/commands.ts";
import type { RestoreOptions } from "../options.ts";
import { containerOfPreset, withPreset } from "../presentation.ts";
import type { Job } from "../request.ts";
import { inputNameOf } from "../sources/input.ts";

const USUAL: RestoreOptions = {
  ...{ mode: "auto", quality: "balanced", denoise: "off", fieldOrder: "auto", crop: "off" },
  height: "off" as "same",
};

/** Whole paths, so that the command works in any folder. */
function inputsOf(job: Job): string[] {
  if (job.inputName !== undefined) return [asFile(job.inputName)];
  const origins: readonly (Origin | undefined)[] = "read" in job.input ? [undefined] : job.input;
  return origins.map((origin) =>
    typeof origin === "string" && isStored(origin)
      ? resolve(origin)
      : asFile(origin instanceof File && origin.name || NO_NAME)
  );
}

/** The files of a whole job are made again. Any other job gets an output of its own. */
function outputOf(job: Job, name: string | null): string[] {
  const { output, container, timestamps, reports, savePlan, presentation, encoderArguments } = job;
  const path = output === undefined ? undefined : filePathOf(output);
  const rest = encoderArguments.length > 0 ? ["--", ...encoderArguments] : [];
  if (path === undefined || job.inputName || presentation.compare || !isWhole(job.range)) {
    const own = output === undefined ? undefined : container ?? extname(path!).slice(1);
    return ["-o", newOutputFor(name, own || containerOfPreset(presentation)), ...rest];
  }
  const files = [
    ...reports.map((report) => ["--report", report]),
    ["--timestamps", timestamps],
    ["--save-plan", savePlan],
    ["-o", path],
  ].flatMap(([flag, file]) => typeof file === "string" ? [flag as string, resolve(file)] : []);
  return [
    ...container && extname(path) === "" ? ["--container", container] : [],
    ...job.resume ? ["--resume"] : [],
    ...["--force", ...files, ...rest],
  ];
}

/** A queue is left out, since its URL may hold a password, and so is the choice of a device. */
export function rerunOfJob(job: Job): Rerun {
  const { mode, quality, denoise, fieldOrder, pattern, location, lookahead } = job.choices;
  const { preset, audio, subtitles, burn, crop, height = "off" } = job.presentation;
  const usual: Record<string, unknown> = { ...USUAL, ...withPreset({ preset }), preset: undefined };
  const flagsOf = (options: object): string[] =>
    Object.entries(options).filter(([name, value]) => value !== undefined && value !== usual[name])
      .flatMap(([name, value]) => [
        `--${name.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`,
        String(value) || "none",
      ]);
  const borders = job.findsCrop ? "auto" : crop ? EDGES.map((edge) => crop[edge]).join(":") : "off";
  const inputs = inputsOf(job);
  return {
    options: [
      ...flagsOf({ preset, title: job.title, angle: job.angle, mode, quality, denoise }),
      ...flagsOf({ fieldOrder, lookahead, ...mode === "pattern" && { pattern, location } }),
      ...flagsOf({ audio, subtitles, burn, crop: borders, height }),
      ...inputs.length > 1 ? ["--join"] : [],
    ],
    inputs,
    output: outputOf(job, inputs[0] === NO_NAME ? null : inputNameOf(job)!),
    shell: process.platform === "win32" ? "PowerShell" : "sh",
  };
}
