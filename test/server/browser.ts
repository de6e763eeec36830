// Just enough of Chromium's debugging protocol to open a page and run a function in it.
import { once } from "node:events";
import { onPath } from "../../bench/installed.ts";
import { Folder, start } from "../cli/support.ts";

export const chromium = onPath("chromium") ?? onPath("chromium-browser") ?? onPath("google-chrome");

export function chromiumCommand(profile: string): string[] {
  return [
    chromium!,
    ...["--headless", "--no-sandbox", "--disable-gpu", `--user-data-dir=${profile}`],
    ...["--disable-background-networking", "--disable-component-update", "--no-first-run"],
  ];
}

export async function openPage(url: string) {
  const profile = new Folder();
  const { child, result } = start([...chromiumCommand(profile.cwd), "--remote-debugging-port=0"]);
  let said = "";
  while (!/ws:\S+\s/.test(said)) said += (await once(child.stderr, "data"))[0];
  const socket = new WebSocket(/ws:\S+/.exec(said)![0]);
  await new Promise((resolve) => socket.onopen = resolve);
  const answers = [];
  const loaded = Promise.withResolvers();
  socket.onmessage = ({ data }) => {
    const { id, method, ...answer } = JSON.parse(data);
    if (method === "Page.loadEventFired") loaded.resolve(undefined);
    answers[id]?.(answer);
  };
  const call = (method: string, params = {}, sessionId?: string) =>
    new Promise((resolve, reject) => {
      const id = answers.push(({ result, error }) =>
        error ? reject(new Error(error.message)) : resolve(result)
      ) - 1;
      socket.send(JSON.stringify({ id, method, params, sessionId }));
    });
  const { targetId } = await call("Target.createTarget", { url: "about:blank" });
  const { sessionId } = await call("Target.attachToTarget", { targetId, flatten: true });
  const inPage = (method: string, params = {}) => call(method, params, sessionId);
  await inPage("Page.enable");
  await inPage("Page.navigate", { url });
  await loaded.promise;
  const evaluate = async (expression: string, returnByValue = true) => {
    const { result, exceptionDetails } = await inPage("Runtime.evaluate", {
      expression,
      returnByValue,
      awaitPromise: true,
    });
    if (exceptionDetails) throw new Error(result.description);
    return result;
  };
  return {
    call: inPage,
    run: async (work: () => unknown) => (await evaluate(`(${work})()`)).value,
    /** Resolves to the first truthy result of `work`, which is tried until it gives one. */
    async until(work: () => unknown) {
      for (let tries = 0; tries < 3000; tries++) {
        const value = await evaluate(`(${work})()`).then(({ value }) => value, () => {});
        if (value) return value;
        await new Promise((resolve) => setTimeout(resolve, 20));
      }
      throw new Error(`never true: ${work}`);
    },
    /** With the mouse, on what `find` gives. That may lie in a frame. */
    async click(find: () => unknown) {
      const { objectId } = await evaluate(`(${find})()`, false);
      await inPage("DOM.scrollIntoViewIfNeeded", { objectId });
      await evaluate("new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)))");
      const { quads: [[left, top, , , right, bottom]] } = await inPage("DOM.getContentQuads", {
        objectId,
      });
      const at = { x: (left + right) / 2, y: (top + bottom) / 2, button: "left", clickCount: 1 };
      for (const type of ["mousePressed", "mouseReleased"]) {
        await inPage("Input.dispatchMouseEvent", { type, ...at });
      }
    },
    resize: (width: number, height: number) =>
      inPage("Emulation.setDeviceMetricsOverride", {
        width,
        height,
        deviceScaleFactor: 1,
        mobile: width < 600,
      }),
    saveTo: (downloadPath: string) =>
      call("Browser.setDownloadBehavior", { behavior: "allow", downloadPath }),
    async choose(path: string) {
      const { objectId } = await evaluate("document.querySelector('input')", false);
      await inPage("DOM.setFileInputFiles", { objectId, files: [path] });
    },
    async [Symbol.asyncDispose]() {
      call("Browser.close");
      await result;
      profile[Symbol.dispose]();
    },
  };
}
