// @ptir/ptir/wasm as it is published, in each host that has no FFI.
import { once } from "node:events";
import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { test } from "node:test";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import * as native from "@ptir/ptir";
import * as wasm from "@ptir/ptir/wasm";
import { stageSources } from "../../tools/package.ts";
import { BUN, DENO, ROOT } from "../../tools/programs.ts";
import { NTSC, restore } from "../api/helpers.ts";
import { Folder, run, start, succeeding } from "../cli/support.ts";
import { chromium, openPage } from "../server/browser.ts";
import { mixedFrames } from "../support/video.ts";
import { commandHashes, hostPath, hostTest, writeRunner } from "./support.ts";

const WORKERD = hostPath("npm", "node_modules", ".bin", "workerd");
const API = "./ptir/src/entries/wasm.ts";

/** The package, and in `example.js` the example of the docs that has this text in it. */
function stage(text: string) {
  const folder = new Folder();
  stageSources(
    folder.path("ptir"),
    new Map([["none", { name: "native", data: "a native library" }]]),
  );
  writeRunner(folder, API);
  const examples = readFileSync(join(ROOT, "docs", "wasm.md"), "utf8").split(/```js\n|```/);
  const example = examples.find((part, i) => i % 2 && part.includes(text))!;
  writeFileSync(folder.path("example.js"), example.replace("@ptir/ptir/wasm", API));
  return folder;
}

async function bundle(folder: Folder, code: string) {
  writeFileSync(folder.path("main.js"), code);
  const built = String(
    (await succeeding(run([BUN, "build", "--target=browser", "main.js"], folder))).stdout,
  );
  assert(!/a native library|node:/.test(built));
  return built;
}

hostTest("Deno, with no permission, gives the command's bytes", DENO, async () => {
  using folder = stage("");
  writeFileSync(
    folder.path("main.js"),
    'import { run } from "./runner.js"; console.log(JSON.stringify(await run()));',
  );
  const { stdout } = await succeeding(run([DENO, "run", "--no-prompt", "main.js"], folder));
  assertEquals(JSON.parse(String(stdout)), await commandHashes());
});

hostTest(
  "Chromium gives the command's bytes, from arrays and from VideoFrames",
  chromium,
  async () => {
    using folder = stage("VideoFrame");
    const script = await bundle(
      folder,
      'import * as runner from "./runner.js"; import * as example from "./example.js"; Object.assign(globalThis, runner, example);',
    );
    await using server = createServer(({ url }, response) => {
      response.setHeader("Content-Type", url === "/" ? "text/html" : "text/javascript");
      response.end(url === "/" ? '<script type="module" src="main.js"></script>' : script);
    }).listen(0, "127.0.0.1");
    await once(server, "listening");
    await using page = await openPage(`http://127.0.0.1:${server.address().port}/`);
    assertEquals(await page.run(() => globalThis.run()), await commandHashes());

    const found = await page.run(async () => {
      const shape = { format: "I420", codedWidth: 134, codedHeight: 70 };
      const toFrame = (data, i) =>
        new VideoFrame(data, { ...shape, timestamp: Math.round(i * 1001e6 / 30000) });
      const inputs = [0, 1, 2].map((i) =>
        toFrame(globalThis.clip.subarray(i * 14070, (i + 1) * 14070), i)
      );
      const frames = new ReadableStream({
        start: (
          controller,
        ) => (inputs.forEach((frame) => controller.enqueue(frame)), controller.close()),
      });
      const options = { width: 134, height: 70, format: "I420", frameRate: 29.97, mode: "double" };
      const shown = await Array.fromAsync(
        globalThis.restored(frames, options),
        (frame) => [Math.round(frame.timestamp / 1000), frame.displayWidth],
      );
      return {
        hashes: await globalThis.run(toFrame),
        shown,
        closed: inputs.every(({ format }) => format === null),
      };
    });
    assertEquals(found.hashes, await commandHashes());
    assertEquals(found.shown, [0, 17, 33, 50, 67, 83].map((time) => [time, 134]));
    assert(found.closed);
  },
);

hostTest("workerd gives the command's bytes, to requests that overlap", WORKERD, async () => {
  using folder = stage("fetch");
  const main = `import { run } from "./runner.js";
    import example from "./example.js";
    export default { fetch: async (request) => request.body ? example.fetch(request) : Response.json(await run()) };`;
  writeFileSync(folder.path("worker.js"), await bundle(folder, main));
  writeFileSync(
    folder.path("config.capnp"),
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [(name = "main", worker = (
        modules = [(name = "worker", esModule = embed "worker.js")],
        compatibilityDate = "2025-06-01",
      ))],
      sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
    );`,
  );
  // Its npm command would only start the program, and not pass on a kill.
  const program = String(
    (await succeeding(
      run(["node", "--print", 'require("workerd").default'], { cwd: hostPath("npm") }),
    )).stdout,
  ).trim();
  const { child, result } = start([program, "serve", "config.capnp", "--control-fd=1"], folder);
  try {
    const failed = result.then(({ stderr }) => Promise.reject(new Error(stderr)));
    const [said] = await Promise.race([once(child.stdout, "data"), failed]);
    const url = `http://127.0.0.1:${JSON.parse(String(said)).port}/`;
    const body = new Uint8Array(3 * 720 * 576 * 1.5).fill(77);
    const [hashes, restored] = await Promise.all([
      fetch(url).then((response) => response.json()),
      fetch(url, { method: "POST", body }).then((response) => response.bytes()),
    ]);
    assertEquals(hashes, await commandHashes());
    assert(restored.length === 2 * body.length && restored.every((value) => value === 77));
  } finally {
    child.kill("SIGKILL");
    await result;
  }
});

hostTest("a session takes mediabunny's samples", hostPath("npm"), async () => {
  using folder = stage("");
  symlinkSync(hostPath("npm", "node_modules"), folder.path("node_modules"));
  writeFileSync(
    folder.path("main.js"),
    `import { VideoSample } from "mediabunny";
    import { run } from "./runner.js";
    const shape = { format: "I420", codedWidth: 134, codedHeight: 70 };
    console.log(JSON.stringify(await run((data, i) => new VideoSample(data, { ...shape, timestamp: i * 1001 / 30000 }))));`,
  );
  const { stdout } = await succeeding(run([BUN, "main.js"], folder));
  assertEquals(JSON.parse(String(stdout)), await commandHashes());
});

async function restoreInWasm(options, inputs) {
  const frames = ReadableStream.from(inputs.map((data) => ({ data })));
  return await Array.fromAsync(frames.pipeThrough(new wasm.PtirStream(options)));
}

test("both cores export the same names, and give the same frames side by side", async () => {
  assertEquals(Object.keys(wasm).sort(), Object.keys(native).sort());
  const plain = (frames) => frames.map((frame) => ({ ...frame }));
  for (const format of ["nv12", "p210", "i411", "gray"]) {
    const options = {
      ...NTSC,
      width: 83,
      height: 37,
      format,
      denoise: format === "p210" ? 3 : "off",
    };
    const inputs = mixedFrames(options, 5);
    const [ours, theirs] = await Promise.all([
      restoreInWasm(options, inputs),
      restore(options, inputs),
    ]);
    assertEquals(plain(ours), plain(theirs), format);
  }
});

test("WebAssembly gives the event loop a turn for each frame", async () => {
  await using session = wasm.createSession({ ...NTSC, mode: "double", quality: "fast" });
  for (const data of mixedFrames(NTSC, 5)) await wasm.runAsync(session, { data });
  let [turns, isDraining] = [0, true];
  const count = () => isDraining && (turns++, setImmediate(count));
  count();
  const frames = await wasm.runAsync(session, null);
  isDraining = false;
  assert(frames.length === 30 && turns >= 30, `${turns} turns`);
});

test("a session goes on when another makes the memory grow, and closes in mid-stream", async () => {
  const inputs = mixedFrames(NTSC, 10);
  await using small = wasm.createSession(NTSC);
  const frames = [];
  for (const [i, data] of inputs.entries()) {
    frames.push(...await wasm.runAsync(small, { data }));
    if (i !== 15) continue;
    const large = wasm.createSession({ ...NTSC, width: 1920, height: 1080 });
    await wasm.runAsync(large, { data: large.allocate() });
    const pending = wasm.runAsync(large, null);
    large.close();
    await assertRejects(() => pending, wasm.PtirError, "closed");
  }
  frames.push(...await wasm.runAsync(small, null));
  assertEquals(
    frames.map(({ data }) => data),
    (await restore(NTSC, inputs)).map(({ data }) => data),
  );
});

test("WebAssembly names what it cannot do", () => {
  const open = (more: object) => () => wasm.createSession({ ...NTSC, ...more });
  assertThrows(open({ backend: "vulkan" }), wasm.PtirError, "cannot reach Vulkan");
  assertThrows(open({ width: 8192, height: 8192 }), wasm.PtirError, "too large for WebAssembly");
  assertEquals(wasm.query({ ...NTSC, threads: 8 }).threads, 1);
});
