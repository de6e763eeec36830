// The packets of encoded segments, as one track.
import { ByteReader } from "../../../common/bytes.ts";
import type { Context } from "../../../common/context.ts";
import { BadChecksum, checkedChunks, isIntact } from "../../../files/checksummed.ts";
import { PtirError } from "../../../session/error.ts";
import { type Coding, HEAD_START } from "../../nut/format.ts";
import { NutReader, type TimedPacket } from "../../nut/reader.ts";

export interface CodedPacket extends TimedPacket {
  readonly isKey: boolean;
}

export interface CodedVideo {
  readonly coding: Coding;
  /** In the order of decoding, up to the first that is shown after this time. */
  until(time: number): AsyncIterable<CodedPacket>;
}

async function* packetsOf(
  paths: readonly string[],
  found: { coding?: Coding },
  context: Context,
): AsyncGenerator<CodedPacket> {
  for (const path of paths) {
    const chunks = checkedChunks(path);
    const nut = new NutReader(new ByteReader(chunks));
    const read = (): Promise<TimedPacket | null> =>
      nut.read().catch(async (error) => {
        throw await isIntact(path, context.signal) ? error : new BadChecksum(path);
      });
    try {
      let packet = await read();
      if (JSON.stringify(found.coding ??= nut.coding) !== JSON.stringify(nut.coding)) {
        const message = `${path} is not encoded as ${paths[0]} is, so they cannot be joined; ` +
          "delete the segments of one kind, and let the same FFmpeg make them all";
        throw new PtirError("MFX_ERR_UNSUPPORTED", message, { kind: "setup" });
      }
      for (; packet; packet = await read()) {
        yield { data: packet.data, time: packet.time - HEAD_START, isKey: nut.wasKey };
      }
    } finally {
      await chunks.return(undefined);
    }
  }
}

export async function openCoded(paths: readonly string[], context: Context): Promise<CodedVideo> {
  const found: { coding?: Coding } = {};
  const packets = packetsOf(paths, found, context);
  context.defer(() => packets.return(undefined));
  let next = await packets.next();
  if (next.done) {
    throw new PtirError("MFX_ERR_UNKNOWN", "the encoder gave no picture", { kind: "usage" });
  }
  return {
    coding: found.coding!,
    async *until(time): AsyncGenerator<CodedPacket> {
      for (; !next.done && next.value.time <= time; next = await packets.next()) yield next.value;
    },
  };
}
