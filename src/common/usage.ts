import { PtirError } from "../session/error.ts";

/** The caller has asked for something that makes no sense. */
export const usage = (message: string): PtirError =>
  new PtirError("MFX_ERR_INVALID_VIDEO_PARAM", message);
