/** The package's version. The native library must report the same. */
export const VERSION = "0.1.0";
