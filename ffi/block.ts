/** Memory that both the core and JavaScript can reach. Keep the block, and not its views. */
export class Block {
  /** As the core knows it. */
  readonly address: number;
  readonly #find: () => Uint8Array;
  #bytes: Uint8Array = new Uint8Array();
  #view: DataView | undefined;

  /** `find` is called again once its last array is detached, as when WebAssembly's memory grows. */
  constructor(address: number, find: () => Uint8Array) {
    this.address = address;
    this.#find = find;
  }

  get bytes(): Uint8Array {
    if (this.#bytes.length === 0) [this.#bytes, this.#view] = [this.#find(), undefined];
    return this.#bytes;
  }

  get view(): DataView {
    const { buffer, byteOffset, length } = this.bytes;
    return this.#view ??= new DataView(buffer, byteOffset, length);
  }

  /** Stores a list of pointers. */
  setPointers(offset: number, addresses: readonly number[], pointerSize: 4 | 8): void {
    for (const [i, address] of addresses.entries()) {
      const at = offset + i * pointerSize;
      this.view.setUint32(at, address >>> 0, true);
      if (pointerSize === 8) this.view.setUint32(at + 4, address / 2 ** 32, true);
    }
  }
}
