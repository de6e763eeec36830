// The fields of a report that only a job can fill, since a session sees no file.
import { type Borders, EDGES } from "../common/frames.ts";
import { bytesText, MOST_DAMAGE, type Observations, secondsText } from "../common/observations.ts";
import { counted } from "../common/text.ts";
import type { Report } from "./report.ts";

type Observed = Pick<Report, "damage" | "recordings" | "borders">;

/** Each is left out where there is nothing to say. `crop` is what the job has cut off. */
export function observedFields(
  { damage, recordings, borders }: Observations,
  crop: Borders | undefined,
): Observed {
  const edges = crop ?? borders;
  return {
    ...damage.length > 0 && { damage: damage.toSorted((a, b) => a.start - b.start) },
    ...recordings && { recordings },
    ...edges && { borders: { ...edges, cropped: crop !== undefined } },
  };
}

function damageLine(damage: NonNullable<Report["damage"]>): string {
  const bytes = damage.reduce((sum, { bytes = 0 }) => sum + bytes, 0);
  const missing = (wanted: string, name: string): string | false => {
    const own = Map.groupBy(damage.filter(({ kind }) => kind === wanted), ({ track }) => track);
    const times = Array.from(own.values(), (gaps) => {
      return gaps.reduce((sum, { start, end }) => sum + end - start, 0);
    });
    return times.length > 0 && `${secondsText(Math.max(...times))} of ${name} missing`;
  };
  const corrupt = damage.filter(({ kind }) => kind === "corrupt").length;
  const parts = [
    bytes > 0 && `${bytesText(bytes)} skipped`,
    missing("video-gap", "picture"),
    missing("audio-gap", "sound"),
    corrupt > 0 && `corrupt data in ${counted(corrupt, "place")}`,
  ];
  const name = damage.length < MOST_DAMAGE ? "Damage" : "Damage, at least";
  return `${name}: ${parts.filter((part) => part).join(", ")}`;
}

function recordingsLine(recordings: NonNullable<Report["recordings"]>): string {
  const dates = recordings.map(({ date }) => date.replace("T", " ")).sort();
  const when = dates.length > 1 ? `from ${dates[0]} to ${dates.at(-1)}` : `of ${dates[0]}`;
  return `${counted(dates.length, "recording")}, ${when}`;
}

function bordersLine(borders: NonNullable<Report["borders"]>): string {
  const edges = EDGES.map((edge) => borders[edge]).join(":");
  return borders.cropped ? `Cropped ${edges}` : `Borders of ${edges}; suggested: --crop auto`;
}

/** A line for each of those fields that the report has. */
export function observationLines({ damage, recordings, borders }: Observed): string[] {
  return [
    ...recordings?.length ? [recordingsLine(recordings)] : [],
    ...damage?.length ? [damageLine(damage)] : [],
    ...borders ? [bordersLine(borders)] : [],
  ];
}
