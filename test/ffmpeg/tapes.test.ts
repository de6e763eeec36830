// The dates on a DV tape.
import { assertEquals, assertMatch } from "@std/assert";
import { Buffer } from "node:buffer";
import { readdirSync, writeFileSync } from "node:fs";
import { record, TAPE } from "./recordings.ts";
import { ffmpegTest } from "./support.ts";

const FRAME = 144_000;
const QUICK = ["-s", "64x48", "-preset", "ultrafast"];

ffmpegTest(
  "a tape has its first date, and a chapter or a file for each recording",
  async (workshop) => {
    const shot = (date: string, aspect = "4:3") => {
      return {
        ...TAPE,
        seconds: 0.24,
        progressive: true,
        aspect,
        more: `-metadata creation_time=${date}Z`,
      };
    };
    const dates = ["1999-12-31T23:59:50", "2003-07-14T10:20:30", "2003-07-14T10:20:35"];
    const parts = await record(workshop, "tape.dv", [
      shot(dates[0]),
      shot(dates[1], "16:9"),
      shot(dates[2]),
    ], "dv");
    // A dropout gives one frame the date of another.
    parts[0].copy(parts[2], 2 * FRAME, 0, FRAME);
    writeFileSync(workshop.path("tape.dv"), Buffer.concat(parts));
    await workshop.ffmpeg(
      "-i tape.dv -c copy -metadata creation_time=2020-01-01T00:00:00Z tape.mov",
    );
    const factsOf = async (name: string) => {
      const { format, chapters, times, video } = await workshop.probe(name);
      const named = chapters.map(({ start_time, tags }) =>
        `${Number(start_time).toFixed(2)} ${tags.title}`
      );
      return [
        format.tags.creation_time.slice(0, 19),
        named,
        times.length,
        video.display_aspect_ratio,
      ];
    };
    const options = { mode: "single", quality: "bob", encoderArguments: QUICK };
    const { report } = await workshop.restore("tape.mov", "whole.mp4", {
      ...options,
      resume: true,
      report: workshop.path("tape.html"),
    });
    assertMatch(String(workshop.take("tape.html")), /0:00\.48<\/td><td>2003-07-14 10:20:30</);
    assertEquals(
      report.recordings,
      dates.map((date, i) => ({ start: 240_000 * i, end: 240_000 * (i + 1), date })),
    );
    const titles = dates.map((date) => date.replace("T", " "));
    assertEquals(await factsOf("whole.mp4"), [
      dates[0],
      titles.map((title, i) => `${(0.24 * i).toFixed(2)} ${title}`),
      18,
      "4:3",
    ]);

    const said = await workshop.convert(
      ..."--mode single --quality bob --split --out-dir parts tape.dv --".split(" "),
      ...QUICK,
    );
    assertMatch(said, /^(?!.*warning)/s);
    assertMatch(said, /^1 recording, of 2003-07-14 10:20:30$/m);
    const names = readdirSync(workshop.path("parts")).sort();
    assertEquals(names[1], "tape-02-2003-07-14_10-20-30.mkv");
    assertEquals(
      await Promise.all(names.map((name) => factsOf(`parts/${name}`))),
      dates.map((date, i) => [date, [`0.00 ${titles[i]}`], 6, i === 1 ? "16:9" : "4:3"]),
    );
  },
);
