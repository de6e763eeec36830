// Anything may change part-way, in any company. PTIR_FUZZ_SEED replays a failure.
import process from "node:process";
import { LONG, range } from "../cli/support.ts";
import { pick } from "../fuzz/fuzzer.ts";
import { RUNTIME } from "../support/process.ts";
import { seededRandom } from "../support/video.ts";
import { assertInStep, H264, misdate, record, type Stretch } from "./recordings.ts";
import { ffmpegTest } from "./support.ts";

const FIRST_SEED = Number(process.env.PTIR_FUZZ_SEED ?? (RUNTIME === "bun" ? 1 : 1001));
const CASES = Number(process.env.PTIR_FUZZ_CASES ?? (LONG ? 40 : 2));

const SCANS = [
  { rate: "25" },
  { rate: "30000/1001" },
  { rate: "25", progressive: true },
  { rate: "50", progressive: true },
  { rate: "60000/1001", progressive: true },
];
const SOUNDS = [
  { sound: "mp2", layout: "stereo" },
  { sound: "mp2", layout: "mono" },
  ...["ac3", "aac", "eac3"].flatMap((sound) =>
    ["stereo", "5.1"].map((layout) => ({ sound, layout }))
  ),
];

/** Each differs from the one before in any number of ways. */
function stretchesOf(random: (limit: number) => number): Stretch[] {
  const ways = [
    () => ({ size: pick(random, ["96x64", "64x48", "128x96"]) }),
    () => ({ aspect: pick(random, ["4:3", "16:9"]) }),
    () => ({ progressive: false, ...pick(random, SCANS) }),
    () => ({ video: pick(random, [undefined, H264]) }),
    () => pick(random, SOUNDS),
    () => ({ sampleRate: pick(random, [48000, 44100, 32000]) }),
    () => ({
      more: `-mpegts_start_pid ${256 * (1 + random(4))} -mpegts_pmt_start_pid ${4096 + random(2)}`,
    }),
  ];
  let lasting: Stretch = {};
  return range(3 + random(2)).map((i) => {
    for (const way of ways) if (i === 0 || random(3) === 0) lasting = { ...lasting, ...way() };
    const clock = random(3) === 0 ? pick(random, [2, 10, 600, 40_000, 95_440]) : undefined;
    const isStill = i > 0 && random(8) === 0;
    const own = isStill ? { still: true, seconds: 12 } : { seconds: 2, gap: random(4) === 0 };
    return { ...lasting, ...own, clock, more: `${lasting.more} -tables_version ${i}` };
  });
}

for (const seed of range(CASES).map((i) => FIRST_SEED + i)) {
  ffmpegTest(
    `every flash and beep of random stretches comes out in step (seed ${seed})`,
    async (workshop) => {
      const random = seededRandom(seed);
      const stretches = stretchesOf(random);
      await record(workshop, "in.ts", stretches);
      if (random(3) === 0) {
        misdate(workshop.path("in.ts"), 0xe0, 20 + random(20), pick(random, [5, 9000]));
      }
      const count = stretches.reduce((sum, { still, seconds }) => sum + (still ? 0 : seconds!), 0);
      await Promise.all(["out.mkv", "out.mp4", "out.mov"].map(async (name) => {
        const { warnings } = await workshop.restore("in.ts", name);
        await assertInStep(workshop, name, count, JSON.stringify({ stretches, warnings }));
      }));
    },
  );
}
