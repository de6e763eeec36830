// Cancels and fails jobs of each shape on in.ts, in the current folder. It has a process of its own,
// so that the test sees only its children, and sees that nothing keeps it alive.
import { readFileSync } from "node:fs";
import process from "node:process";
import { restoreFile } from "../../src/entries/ffmpeg.ts";

const input = readFileSync("in.ts");
const quickly = { quality: "fast", encoderArguments: ["-preset", "ultrafast"] } as const;

/** It gives all but the end of the input, and then stalls. */
function stalling() {
  const state = { stream: null, controller: null, cancelled: Promise.withResolvers() };
  state.stream = new ReadableStream({
    start: (controller) => (state.controller = controller).enqueue(input.subarray(0, -1000)),
    cancel: state.cancelled.resolve,
  });
  return state;
}

function abortedMidway(from, to, options) {
  const controller = new AbortController();
  const onProgress = () => controller.abort(new Error("enough"));
  return restoreFile(from, to, { ...options, signal: controller.signal, onProgress });
}

const [live, broken, aborted] = [stalling(), stalling(), Promise.withResolvers()];
const unread = new TransformStream();
unread.readable.cancel();
const outcomes = await Promise.allSettled([
  abortedMidway("in.ts", "out.mp4", { ...quickly, report: "report.html" }),
  abortedMidway(["in.ts", "in.ts"], "%03d.png", { start: 7e6 }),
  abortedMidway(live.stream, new WritableStream({ abort: aborted.resolve }), {
    ...quickly,
    container: "mkv",
  }),
  restoreFile(broken.stream, "out.mkv", {
    ...quickly,
    onProgress: () => broken.controller.error(new Error("the line is down")),
  }),
  restoreFile("in.ts", unread.writable, { ...quickly, container: "ts" }),
]);
await Promise.all([live.cancelled.promise, aborted.promise]);
const pids = readFileSync(process.argv[2], "utf8").trim().split("\n").map((line) => parseInt(line));
console.log(JSON.stringify({
  reasons: outcomes.map(({ reason }) => reason.kind ?? reason.message),
  started: pids.length > 10,
  running: pids.filter((pid) => {
    try {
      return process.kill(pid, 0);
    } catch {
      return false;
    }
  }),
}));
