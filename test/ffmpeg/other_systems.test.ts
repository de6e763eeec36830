// What goes wrong only on a system, or with an FFmpeg, that the tests do not have.
import { assertEquals, assertStringIncludes } from "@std/assert";
import { writeFileSync } from "node:fs";
import { posix, win32 } from "node:path";
import { test } from "node:test";
import { stillsUrl } from "../../src/ffmpeg/output/encoder_setup.ts";
import { Folder, ptir } from "../cli/support.ts";

test("the URL of stills starts with its protocol, on Windows too", () => {
  assertEquals(stillsUrl("C:\\100%\\%04d.png", win32), "file:C:\\100%%\\%04d.png");
  assertEquals(stillsUrl("\\\\nas\\tapes\\a\\%d.png", win32), "file:\\\\nas\\tapes\\a\\%d.png");
  assertEquals(stillsUrl("/100%/%04d.png", posix), "file:/100%%/%04d.png");
});

test("FFmpeg 4.4 is called too old, whichever of its programs runs first", async () => {
  using folder = new Folder();
  // What 4.4.2 answers.
  const answers = {
    ffprobe: "[error] No match for section 'frame_side_data'\n" +
      "[error] Failed to set value 'frame=width:frame_side_data' for option 'show_entries': Invalid argument",
    ffmpeg: "[error] Unrecognized option 'fps_mode:v'.\n" +
      "[fatal] Error splitting the argument list: Option not found",
  };
  for (const [name, answer] of Object.entries(answers)) {
    writeFileSync(folder.path(name), `#!/bin/sh\necho "${answer}" >&2\nexit 1\n`, { mode: 0o755 });
  }
  writeFileSync(folder.path("in.mkv"), "\x1aE\xdf\xa3".padEnd(4096), "latin1");
  const env = { PTIR_FFMPEG: folder.cwd };
  const { status, stderr } = await ptir(["--json", "in.mkv", "out.mkv"], { cwd: folder.cwd, env });
  assertEquals([status, JSON.parse(stderr).kind], [1, "setup"]);
  assertStringIncludes(stderr, "it is too old; ptir needs FFmpeg 5.1 or later");
});
