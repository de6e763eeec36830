/** A library inside the package. */
export interface EmbeddedLibrary {
  /** A file name that holds the hash of the contents. */
  readonly name: string;
  /** The file and any that are much like it, compressed with Brotli, in Base64. */
  readonly data: string;
  /** Where the file lies among those, once they are decompressed. */
  readonly start: number;
  readonly end: number;
}

/** By target. Empty in a clone; packaging replaces this file. */
export const EMBEDDED: Readonly<Record<string, () => EmbeddedLibrary>> = {};
