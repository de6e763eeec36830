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

/** Those that WebAssembly has too. */
export const SESSION_SYMBOLS = {
  // (implementation, mfxVersion *, mfxSession *)
  MFXInit: { parameters: ["i32", "address", "buffer"], result: "i32" },
  MFXClose: { parameters: ["address"], result: "i32" },
  // (session, mfxPluginUID *, version)
  MFXVideoUSER_Load: { parameters: ["address", "buffer", "u32"], result: "i32" },
  // (session, mfxVideoParam *in, mfxVideoParam *out)
  MFXVideoVPP_Query: { parameters: ["address", "address", "address"], result: "i32" },
  MFXVideoVPP_Init: { parameters: ["address", "address"], result: "i32" },
  MFXVideoVPP_GetVideoParam: { parameters: ["address", "address"], result: "i32" },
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

  // All that start so are private to this package, and described in zig/src/binding.zig.
  ptir_binding_busy: { parameters: ["address"], result: "u32" },
} as const satisfies Record<string, Signature>;

export const SYMBOLS = {
  ...SESSION_SYMBOLS,
  ptir_binding_pin: { parameters: [], result: "void" },
  ptir_binding_waker: { parameters: [], result: "address" },
  ptir_binding_wait: { parameters: ["u32", "u32"], result: "u32" },
  ptir_binding_lease: { parameters: ["address"], result: "address" },
  ptir_binding_allocate: { parameters: ["address", "address"], result: "address" },
  ptir_binding_release: { parameters: ["address"], result: "void" },
} as const satisfies Record<string, Signature>;

type Arguments<Types extends readonly NativeType[]> = {
  -readonly [Index in keyof Types]: NativeTypes[Types[Index]];
};

type Functions<Table extends Record<string, Signature>> = {
  readonly [Name in keyof Table]: (
    ...parameters: Arguments<Table[Name]["parameters"]>
  ) => NativeTypes[Table[Name]["result"]];
};

export type Symbols = Functions<typeof SESSION_SYMBOLS>;
export type NativeSymbols = Functions<typeof SYMBOLS>;

/** The table with `convert` applied to each entry. */
export function mapSymbols<T>(
  table: Readonly<Record<string, Signature>>,
  convert: (signature: Signature, name: string) => T,
): Record<string, T> {
  const entries = Object.entries(table);
  return Object.fromEntries(entries.map(([name, signature]) => [name, convert(signature, name)]));
}
