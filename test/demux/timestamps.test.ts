// The clock alone, on packets that hold nothing but their times.
import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { test } from "node:test";
import { SECOND } from "../../src/demux/packet.ts";
import { readHeader, readTime, writeTime } from "../../src/demux/pes.ts";
import { TimestampRepair } from "../../src/demux/timestamps.ts";
import { range } from "../cli/support.ts";
import { seededRandom } from "../support/video.ts";

const STEPS = { video: 0.04, audio: 0.12, subtitle: 1 };

/** `truth` is when it should be shown, and `stated` what it says. Pictures are sent early. */
const packet = (kind, truth, stated = truth) => ({
  kind,
  truth,
  stated,
  sent: truth - (kind === "video" ? 0.7 : 0),
});

/** `seconds` of a track from `from`, on a clock that is `ahead` of the truth. */
const stretch = (kind, from, seconds, ahead = 0) =>
  range(Math.round(seconds / STEPS[kind])).map((i) => {
    return packet(kind, from + i * STEPS[kind], from + i * STEPS[kind] + ahead);
  });
const both = (from, seconds, ahead = 0) =>
  ["video", "audio"].flatMap((kind) => stretch(kind, from, seconds, ahead));

/** How far each packet comes out from its true time, counted from the first. */
function errorsOf(packets, random = () => 7) {
  const sorted = packets.toSorted((a, b) => a.sent - b.sent);
  const unread = sorted.map(({ kind, stated }) => {
    const bytes = Uint8Array.of(0, 0, 1, 0xe0, 0, 8, 0x80, 0x80, 5, 0x21, 0, 1, 0, 1);
    writeTime(bytes, 9, Math.round(stated * SECOND));
    return { track: { kind, slot: kind }, bytes, ...readHeader(bytes, 0) };
  });
  const [clock, mended] = [new TimestampRepair(), []];
  while (unread.length > 0) {
    mended.push(...clock.mend(unread.splice(0, random()), unread.length === 0));
  }
  assertEquals(mended.length, packets.length);
  const errors = mended.map(({ bytes }, i) => readTime(bytes, 9) / SECOND - sorted[i].truth);
  return errors.map((error) => error - errors[0]);
}

function assertMended(packets, tolerance = 0.001): void {
  for (const error of errorsOf(packets)) assertAlmostEquals(error, 0, tolerance);
}

test("a jump of all tracks is closed, whichever way and however far, and so is the wrap", () => {
  for (const ahead of [-600, -6, -1.2, 11, 40_000]) {
    assertMended([...both(0, 6, 700), ...both(6, 6, 700 + ahead)]);
  }
  assertMended(both(0, 12, 2 ** 33 / SECOND - 5));
});

test("a short loss of signal, a gap in one track and stills are kept", () => {
  assertMended([...both(0, 6), ...both(14, 6)]);
  assertMended([
    ...stretch("video", 0, 60),
    ...stretch("audio", 0, 6),
    ...stretch("audio", 48, 12),
  ]);
  assertMended([...stretch("video", 0, 60), ...stretch("audio", 30, 30)]);
  const stills = [0, 15, 30, 150].map((time) => packet("video", time));
  assertMended(stills);
  assertMended([...stills, ...stretch("audio", 0, 160)]);
});

test("a stray time is ignored, on any track and even on the first or the last packet", () => {
  for (
    const [kind, index, error] of [
      ["video", 50, 5],
      ["video", 50, -900],
      ["audio", 20, 36_000],
      ["audio", 20, 1.5],
      ["video", 149, 9000],
      ["audio", 0, 9000],
    ]
  ) {
    const packets = both(0, 6, 1000);
    packets.filter((packet) => packet.kind === kind)[index].stated += error;
    const errors = errorsOf(packets).filter((error) => Math.abs(error) > 0.001);
    assert(
      errors.length <= 1 && errors.every((error) => Math.abs(error) < 1),
      `${kind} ${index}: ${errors}`,
    );
  }
  const first = both(0, 6, 1000);
  first[0].stated += 9000;
  assertAlmostEquals(Math.max(...errorsOf(first).map(Math.abs)), 0, 0.05);
  assertMended([...both(0, 6), packet("subtitle", 3, 36_000), packet("subtitle", 4)], 0.8);
});

test("picture and sound stay together through random jumps, however the packets come", () => {
  for (const seed of range(40)) {
    const random = seededRandom(seed);
    const packets = range(5).flatMap((i) => both(4.8 * i, 4.8, 1000 * random(90) + 100 * i));
    const errors = errorsOf(packets, () => 1 + random(300));
    assert(errors.every((error) => Math.abs(error) < 0.001), `seed ${seed}`);
  }
});
