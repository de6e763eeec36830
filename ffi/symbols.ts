// The one table of C functions, from which each runtime's adapter makes its bindings.

interface NativeTypes {
  i32: number;
  u32: number;
  /** A pointer, a handle or a size. */
  address: number;
  /** A pointer to memory that C uses only during the call. */
  buffer: Uint8Array;
  /** A returned `const char *`. */
  string: string;
  void: void;
}

export type NativeType = keyof NativeTypes;

export interface Signature {
  readonly parameters: readonly NativeType[];
  readonly result: NativeType;
}

export const SYMBOLS = {
  // (implementation, mfxVersion *, mfxSession *)
  MFXInit: { parameters: ["i32", "address", "buffer"], result: "i32" },
  MFXClose: { parameters: ["address"], result: "i32" },
  // (session, mfxPluginUID *, version)
  MFXVideoUSER_Load: { parameters: ["address", "buffer", "u32"], result: "i32" },
  // (session, mfxVideoParam *in, mfxVideoParam *out)
  MFXVideoVPP_Query: { parameters: ["address", "buffer", "buffer"], result: "i32" },
  MFXVideoVPP_Init: { parameters: ["address", "buffer"], result: "i32" },
  MFXVideoVPP_GetVideoParam: { parameters: ["address", "buffer"], result: "i32" },
  // (session, input surface, work surface, mfxFrameSurface1 **output, mfxSyncPoint *)
  MFXVideoVPP_RunFrameVPPAsyncEx: {
    parameters: ["address", "address", "address", "buffer", "buffer"],
    result: "i32",
  },
  // (session, sync point, milliseconds)
  MFXVideoCORE_SyncOperation: { parameters: ["address", "address", "u32"], result: "i32" },

  ptir_version: { parameters: [], result: "string" },
  ptir_last_error: { parameters: [], result: "string" },
  // (index, char name[256], mfxU16 *is_software)
  ptir_query_device: { parameters: ["u32", "buffer", "buffer"], result: "i32" },
  // (session, wake, context)
  ptir_set_wakeup: { parameters: ["address", "address", "address"], result: "i32" },

  // Private to this package, and described in zig/src/binding.zig.
  ptir_binding_pin: { parameters: [], result: "void" },
  ptir_binding_waker: { parameters: [], result: "address" },
  ptir_binding_wait: { parameters: ["u32", "u32"], result: "u32" },
  ptir_binding_busy: { parameters: ["address"], result: "u32" },
  ptir_binding_lease: { parameters: ["address"], result: "address" },
  ptir_binding_allocate: { parameters: ["address", "address"], result: "address" },
  ptir_binding_release: { parameters: ["address"], result: "void" },
} as const satisfies Record<string, Signature>;

type Arguments<Types extends readonly NativeType[]> = {
  -readonly [Index in keyof Types]: NativeTypes[Types[Index]];
};

export type Symbols = {
  readonly [Name in keyof typeof SYMBOLS]: (
    ...parameters: Arguments<typeof SYMBOLS[Name]["parameters"]>
  ) => NativeTypes[typeof SYMBOLS[Name]["result"]];
};

/** The table with `convert` applied to each entry. */
export function mapSymbols<T>(
  convert: (signature: Signature, name: string) => T,
): Record<string, T> {
  const entries = Object.entries(SYMBOLS);
  return Object.fromEntries(entries.map(([name, signature]) => [name, convert(signature, name)]));
}
