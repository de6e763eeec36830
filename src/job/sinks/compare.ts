// The input beside the result, for `--compare`. Rows are only copied.
import type { Sink } from "../../common/frames.ts";
import { inputFrameOf, InputHistory } from "../../common/input_history.ts";
import { packedLayout } from "../../session/format.ts";
import type { OpenedJob } from "../sources/input.ts";

/** If the job compares, gives `sink` each frame to the right of the input frame that it is from. */
export function comparing({ job, options }: OpenedJob, sink: Sink): Sink {
  if (!job.presentation.compare) return sink;
  const [{ planes }, wide] = [options, { ...options, width: 2 * options.width }].map(packedLayout);
  const inputs = new InputHistory(true);
  // The sink may still need the frame before.
  const buffers = [new Uint8Array(wide.size), new Uint8Array(wide.size)];
  return {
    addInput: (frame) => inputs.add(frame),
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
      inputs.forgetBefore(frame);
      return sink.write({ ...frame, data });
    },
    finish: () => sink.finish(),
  };
}
