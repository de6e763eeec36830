/** A library inside the package. */
export interface EmbeddedLibrary {
  /** A file name that holds the hash of the contents. */
  readonly name: string;
  /** The file, compressed with Brotli, in Base64. */
  readonly data: string;
}

/** By target. Empty in a clone; packaging replaces this file. */
export const EMBEDDED: Readonly<Record<string, () => EmbeddedLibrary>> = {};
