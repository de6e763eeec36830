import type { ByteReader } from "../../common/bytes.ts";
import { checksum } from "../../common/checksum.ts";
import { PtirError } from "../../session/error.ts";
import { type Coding, FILE_ID, FLAG, PACKET_MARK, START_CODES, STREAM_CLASS } from "./format.ts";

/** Headers are far smaller. The index at the end can be larger, and is skipped. */
const MAX_PACKET = 65_536;
/** Packets larger than this have a checksum after their size, and frames have no elided bytes. */
const SMALL = 4096;
const MAX_CODED_FRAME = 1 << 26;

function broken(what: string): PtirError {
  const message = `the frames from FFmpeg are unreadable: ${what}`;
  return new PtirError("MFX_ERR_INVALID_VIDEO_PARAM", message, { kind: "internal" });
}

/** Of a frame or a packet, before its contents. */
const MAX_HEAD = 256;

/** The values in a packet, in order. */
class Fields {
  readonly #bytes: Uint8Array;
  at = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  get ended(): boolean {
    return this.at >= this.#bytes.length;
  }

  /** Whether more was asked for than there is. */
  get isShort(): boolean {
    return this.at > this.#bytes.length;
  }

  byte(): number {
    if (this.at++ >= this.#bytes.length) throw broken("a header does not end");
    return this.#bytes[this.at - 1];
  }

  /** Takes the checksum of all that went before. */
  check(): void {
    for (let i = 0; i < 4; i++) this.byte();
    if (checksum(this.#bytes.subarray(0, this.at)) !== 0) throw broken("a header is damaged");
  }

  unsigned(): number {
    for (let value = 0; value < 2 ** 64;) {
      const byte = this.byte();
      value = value * 128 + (byte & 127);
      if (byte < 128) return value;
    }
    throw broken("a number in a header does not end");
  }

  signed(): number {
    const value = this.unsigned();
    return value % 2 === 1 ? (value + 1) / 2 : -value / 2;
  }

  sized(): Uint8Array {
    const length = this.unsigned();
    return this.#bytes.subarray(this.at, this.at += length);
  }
}

/** What the first byte of a frame stands for. */
interface FrameCode {
  readonly flags: number;
  readonly ptsStep: number;
  readonly sizeFactor: number;
  readonly size: number;
  readonly reserved: number;
  readonly headerIndex: number;
}

function readFrameCodes(fields: Fields): FrameCode[] {
  const codes: FrameCode[] = [];
  // These three carry over from one run of codes to the next.
  let [ptsStep, sizeFactor, headerIndex] = [0, 1, 0];
  while (codes.length < 256) {
    const flags = fields.unsigned();
    const given = fields.unsigned();
    if (given > 0) ptsStep = fields.signed();
    if (given > 1) sizeFactor = fields.unsigned();
    const rest: (number | undefined)[] = [];
    while (rest.length < given - 2) rest.push(fields.unsigned());
    const [_stream, size = 0, reserved = 0, count = sizeFactor - size, _match, header] = rest;
    headerIndex = header ?? headerIndex;
    if (!(count > 0 && count <= 256)) throw broken("the table of frame codes is wrong");
    for (let i = 0; i < count; i++) {
      const code = { flags, ptsStep, sizeFactor, size: size + i, reserved, headerIndex };
      if (codes.length === PACKET_MARK) codes.push({ ...code, flags: FLAG.invalid });
      codes.push(code);
    }
  }
  return codes;
}

interface FrameHead {
  readonly size: number;
  readonly elided: Uint8Array | undefined;
  readonly pts: number;
  readonly isKey: boolean;
}

interface PacketHead {
  /** Undefined for those that are skipped. */
  readonly kind: typeof NEEDED[number] | undefined;
  readonly size: number;
}

const NEEDED = ["syncPoint", "main", "stream"] as const;

function packetHead(fields: Fields): PacketHead {
  const start = START_CODES.main.map(() => fields.byte());
  const kind = NEEDED.find((kind) => START_CODES[kind].every((byte, i) => byte === start[i]));
  const size = fields.unsigned();
  if (size > SMALL) fields.check();
  return { kind, size };
}

export interface TimedPacket {
  /** In microseconds. */
  readonly time: number;
  readonly data: Uint8Array;
}

/** Reads a NUT stream that holds one track. */
export class NutReader {
  /** Of video, once a frame has been read. */
  coding: Coding | undefined;
  /** Whether the last frame can be decoded alone. */
  wasKey = false;
  readonly #bytes: ByteReader;
  #codes: FrameCode[] = [];
  /** Bytes that small frames start with, and leave out. */
  #elided: Uint8Array[] = [];
  #tickMicroseconds = 0;
  #ptsRange = 0;
  #pts = 0;

  constructor(bytes: ByteReader) {
    this.#bytes = bytes;
  }

  /** The next frame, or null at the end. With `into`, it must be just that long. */
  async read(into?: Uint8Array): Promise<TimedPacket | null> {
    if (this.#bytes.position === 0) {
      const id = await this.#bytes.line(FILE_ID.length);
      if (id === "") return null;
      if (id !== FILE_ID) throw broken("the stream is not NUT");
    }
    for (let head; (head = await this.#nextHead());) {
      if (!("kind" in head)) return await this.#frame(head, into);
      await this.#packet(head);
    }
    return null;
  }

  /** Parses what has come, and waits only if that is too little: a wait for each byte is costly. */
  async #nextHead(): Promise<PacketHead | FrameHead | null> {
    for (let wanted = 1;;) {
      const bytes = (await this.#bytes.peek(wanted)).subarray(0, MAX_HEAD);
      if (bytes.length === 0) return null;
      if (bytes.length < wanted) throw broken("the stream is cut short");
      const fields = new Fields(bytes);
      try {
        const head = bytes[0] === PACKET_MARK ? packetHead(fields) : this.#frameHead(fields);
        this.#bytes.skip(fields.at);
        return head;
      } catch (error) {
        if (!fields.isShort || bytes.length === MAX_HEAD) throw error;
        wanted = bytes.length + 1;
      }
    }
  }

  #frameHead(fields: Fields): FrameHead {
    const code = this.#codes[fields.byte()];
    if (!code || this.#ptsRange === 0) throw broken("a frame comes before the headers");
    const flags = code.flags ^ (code.flags & FLAG.coded ? fields.unsigned() : 0);
    if (flags & (FLAG.invalid | FLAG.sideData)) throw broken("a frame is of an unknown kind");
    const field = (flag: number): number | undefined =>
      flags & flag ? fields.unsigned() : undefined;
    if (field(FLAG.streamId)) throw broken("a frame is of another track");
    const codedPts = field(FLAG.codedPts);
    const size = code.size + code.sizeFactor * (field(FLAG.size) ?? 0);
    field(FLAG.matchTime);
    const elided = this.#elided[field(FLAG.headerIndex) ?? code.headerIndex];
    const reserved = field(FLAG.reserved) ?? code.reserved;
    for (let i = 0; i < reserved; i++) fields.unsigned();
    if (flags & FLAG.checksum) fields.check();
    const pts = codedPts === undefined ? this.#pts + code.ptsStep : this.#wholePts(codedPts);
    return { size, elided, pts, isKey: (flags & FLAG.key) !== 0 };
  }

  async #frame({ size, elided, pts, isKey }: FrameHead, given?: Uint8Array): Promise<TimedPacket> {
    const into = given ?? new Uint8Array(Math.min(size, MAX_CODED_FRAME));
    if (size !== into.length) throw broken(`a frame has ${size} bytes, not ${into.length}`);
    if (!elided || elided.length > size) throw broken("a frame starts with unknown bytes");

    if (size <= SMALL) into.set(elided);
    await this.#fill(into.subarray(size <= SMALL ? elided.length : 0));
    [this.#pts, this.wasKey] = [pts, isKey];
    const time = this.#pts * this.#tickMicroseconds;
    if (!(Math.abs(time) < 2 ** 52)) throw broken("a frame's time is out of range");
    return { time, data: into };
  }

  /** A small value holds only the low bits, and stands for the nearest time that has them. */
  #wholePts(coded: number): number {
    const range = this.#ptsRange;
    if (coded >= range) return coded - range;
    const earliest = this.#pts - Math.floor((range - 1) / 2);
    return earliest + ((coded - earliest) % range + range) % range;
  }

  async #packet({ kind, size }: PacketHead): Promise<void> {
    const body = new Uint8Array(Math.min(size, MAX_PACKET));
    if (!kind) {
      for (let left = size; left > 0; left -= body.length) await this.#fill(body.subarray(0, left));
      return;
    }
    await this.#fill(body);
    if (size > MAX_PACKET || checksum(body) !== 0) throw broken("a header is damaged");
    const fields = new Fields(body.subarray(0, -4));
    if (kind === "main") this.#mainHeader(fields);
    else if (kind === "stream") this.#streamHeader(fields);
    else this.#pts = fields.unsigned();
  }

  #mainHeader(fields: Fields): void {
    if (fields.unsigned() > 3) fields.unsigned(); // The version, and from 4 on its minor part.
    const [streams, _maxDistance, timeBases] = [0, 1, 2].map(() => fields.unsigned());
    if (streams !== 1 || timeBases !== 1) throw broken("there is not exactly one track");
    this.#tickMicroseconds = 1e6 * fields.unsigned() / fields.unsigned();
    this.#codes = readFrameCodes(fields);
    this.#elided = [new Uint8Array(0)];
    for (let left = fields.ended ? 0 : fields.unsigned(); left > 0; left--) {
      this.#elided.push(fields.sized());
    }
  }

  #streamHeader(fields: Fields): void {
    const [_id, kind, fourcc] = [fields.unsigned(), fields.unsigned(), fields.sized()];
    const [_timeBase, ptsShift] = [fields.unsigned(), fields.unsigned()];
    this.#ptsRange = 2 ** ptsShift;
    if (kind !== STREAM_CLASS.video) return;
    const [_maxDistance, decodeDelay, _flags] = [0, 1, 2].map(() => fields.unsigned());
    const codecData = [...fields.sized()];
    const [width, height, across, down] = [0, 1, 2, 3].map(() => fields.unsigned());
    const sampleAspect = [across, down] as const;
    this.coding = { width, height, fourcc: [...fourcc], sampleAspect, codecData, decodeDelay };
  }

  async #fill(target: Uint8Array): Promise<void> {
    if (await this.#bytes.fill(target) < target.length) throw broken("the stream is cut short");
  }
}
