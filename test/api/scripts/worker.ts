import { createSession, runAsync } from "@ptir/ptir";
import { framesOf, picture, telecinePairs } from "../../support/video.ts";
import { NTSC, restore, sameBytes } from "../helpers.ts";

self.onmessage = async ({ data: job }) => {
  if (job === "restore") {
    const frames = await restore({ ...NTSC, mode: "film" }, framesOf(NTSC, telecinePairs(40)));
    return postMessage(frames.filter(({ data }, i) => sameBytes(data, picture(NTSC, i))).length);
  }
  const shape = { ...NTSC, width: 1920, height: 1080 };
  const session = createSession({
    ...shape,
    mode: "double",
    quality: "fast",
    lookahead: 2,
    threads: 64,
  });
  const data = new Uint8Array(session.info.frameSize);
  for (;;) if ((await runAsync(session, { data })).length > 0) postMessage("busy");
};
