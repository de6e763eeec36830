// Correcting decisions, and making them apart from rendering. Recipes are only numbers here.
import { C } from "../../ffi/constants.ts";
import { type Struct, STRUCTS } from "../../ffi/structs.ts";
import type { Cadence, Content, Findings } from "./frame.ts";
import type { FieldOrder } from "./options.ts";
import { CADENCES, CONTENTS } from "./output.ts";
import { PICTURE_STRUCTURES } from "./params.ts";

/** The 16-bit words of a `ptirRecipe`. Those that are missing at the end are 0. */
export type Recipe = readonly number[];

export const RECIPE_WORDS: number = STRUCTS.ptirRecipe.size / 2;
/** The words before this one follow the cadence, and the others the pixels. */
export const FIRST_AMOUNT: number = STRUCTS.ptirRecipe.fields.Noise[0] / 2;
/** How many frames either side of its own a recipe may need. */
export const REACH: { readonly before: number; readonly after: number } = {
  before: C.PTIR_SOURCES_BEFORE,
  after: C.PTIR_SOURCES_AFTER,
};

export interface Decision {
  /** The input frame that holds the output's own field. */
  frame: number;
  readonly recipe: Recipe;
}

/** Kept by a session that was given a stage in which it decides. */
export const decisions: WeakMap<Findings, Decision> = new WeakMap();

/** A recipe, and how many outputs in a row it makes. */
export interface RecipeRun {
  readonly recipe: Recipe;
  readonly count: number;
}

/** One for each of its fields. */
export const MOST_RECIPES = 2;

/** What is known of an input frame. */
export interface Correction {
  readonly content?: Exclude<Content, "lone-field">;
  readonly cadence?: Cadence;
  readonly fieldOrder?: FieldOrder;
}

/** What goes with an input frame. */
export interface Notes {
  readonly correction?: Correction;
  readonly recipes?: readonly RecipeRun[];
}

function wordsOf(buffer: Struct<"ptirExtRecipes">, slot: 0 | 1): Int16Array {
  const bytes = buffer.part(`Recipes[${slot}]`);
  return new Int16Array(bytes.buffer, bytes.byteOffset, RECIPE_WORDS);
}

export function readDecision(buffer: Struct<"ptirExtRecipes">): Decision {
  return { frame: buffer.get("Frame"), recipe: Array.from(wordsOf(buffer, 0)) };
}

export function writeRecipes(
  buffer: Struct<"ptirExtRecipes">,
  recipes: readonly RecipeRun[],
): void {
  for (const slot of [0, 1] as const) {
    buffer.set(`Count[${slot}]`, recipes[slot]?.count ?? 0);
    wordsOf(buffer, slot).fill(0).set(recipes[slot]?.recipe ?? []);
  }
}

function codeOf(names: Record<number, string>, name: string | undefined): number {
  return name ? Number(Object.entries(names).find(([, one]) => one === name)![0]) : 0;
}

export function writeCorrection(
  buffer: Struct<"ptirExtCorrection">,
  { content, cadence, fieldOrder }: Correction,
): void {
  buffer.set("Content", codeOf(CONTENTS, content));
  buffer.set("Cadence", codeOf(CADENCES, cadence));
  buffer.set("FieldOrder", PICTURE_STRUCTURES[fieldOrder ?? "auto"]);
}
