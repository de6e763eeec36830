import { clockTime } from "../../common/text.ts";
import type { InputFrame } from "../../session/frame.ts";
import { isError, type LogLine } from "../program.ts";

type Flag = InputFrame["fieldOrder"];

const FLAGS: Readonly<Record<string, Flag>> = { T: "tff", B: "bff", P: "progressive" };
const MAX_WARNINGS = 10;
/** Errors closer together than this, in seconds, are one damaged stretch. */
const STRETCH = 5;
/** A frame is logged before it is sent, so this is reached only if the log has another form. */
const PATIENCE_MS = 3000;

/** Takes from the decoding process's log each frame's interlacing flag, and news of damage. */
export class DecoderLog {
  readonly #warn: (message: string) => void;
  readonly #flags: Flag[] = [];
  #arrived: (() => void) | undefined;
  #givenUp = false;
  /** Before this, FFmpeg is only looking the file over, and would report its damage twice. */
  #decoding = false;
  #seconds = 0;
  #lastDamage = -Infinity;
  #stretches = 0;

  constructor(warn: (message: string) => void) {
    this.#warn = warn;
  }

  take(line: LogLine): void {
    const { part, level, text } = line;
    const frame = part.includes("showinfo") && /^n:.* pts_time:(\S+).* i:(.)/.exec(text);
    if (frame) {
      this.#seconds = Number(frame[1]) || this.#seconds;
      if (!this.#givenUp) this.#flags.push(FLAGS[frame[2]]);
      this.#arrived?.();
    } else if (text.startsWith("Stream mapping")) this.#decoding = true;
    else if (!this.#decoding || part === "null") return;
    else if (isError(line) || level === "warning" && /corrupt/i.test(text)) this.#damage(text);
    else if (/^New (audio|subtitle) stream/.test(text)) {
      this.#warn(`a track that starts only near ${clockTime(this.#seconds)} is left out`);
    }
  }

  /** How the frame that was just read is flagged. */
  async nextFlag(): Promise<Flag> {
    if (this.#flags.length === 0 && !this.#givenUp) {
      let timer: ReturnType<typeof setTimeout> | undefined;
      await new Promise<void>((resolve) =>
        timer = setTimeout(this.#arrived = resolve, PATIENCE_MS)
      );
      clearTimeout(timer);
      this.#givenUp = this.#flags.length === 0;
    }
    return this.#flags.shift();
  }

  #damage(text: string): void {
    const isNew = this.#seconds - this.#lastDamage > STRETCH;
    this.#lastDamage = this.#seconds;
    if (!isNew || ++this.#stretches > MAX_WARNINGS) return;
    const cause = text.replace(/^file:.*?: /, "").trim().replace(/\.$/, "");
    const more = this.#stretches === MAX_WARNINGS ? "; further damage is not listed" : "";
    this.#warn(`the input is damaged near ${clockTime(this.#seconds)} (${cause})${more}`);
  }
}
