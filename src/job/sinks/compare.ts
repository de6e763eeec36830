// The source beside the result. Rows are only copied.
import type { Sink } from "../../common/frames.ts";
import type { Y4mHeader } from "../../common/header.ts";
import { inputFrameOf } from "../../report/summary.ts";
import { packedLayout } from "../../session/format.ts";
import type { Inputs } from "./input_history.ts";

export function doubled(header: Y4mHeader): Y4mHeader {
  return { ...header, width: 2 * header.width };
}

/** Gives `sink`, whose frames are `doubled`, each frame with the input frame that it was made from. */
export function sideBySide(sink: Sink, header: Y4mHeader, inputs: Inputs): Sink {
  const [{ planes }, wide] = [header, doubled(header)].map(packedLayout);
  // The sink may still need the frame before.
  const buffers = [new Uint8Array(wide.size), new Uint8Array(wide.size)];
  return {
    write(frame): ReturnType<Sink["write"]> {
      const [data] = buffers.reverse();
      const halves = [inputs.at(inputFrameOf(frame.findings))!.data, frame.data];
      for (const [i, { offset, stride, rows }] of planes.entries()) {
        const to = wide.planes[i];
        for (let row = 0; row < rows; row++) {
          const [from, at] = [offset + row * stride, to.offset + row * to.stride];
          data.set(halves[0].subarray(from, from + stride), at);
          // At an odd width the halves share a sample of colour.
          data.set(halves[1].subarray(from, from + stride), at + to.stride - stride);
        }
      }
      return sink.write({ ...frame, data, layout: wide.planes });
    },
    finish: () => sink.finish(),
  };
}
