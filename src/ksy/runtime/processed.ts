import { isBytes, viewOf } from "../../internal/cursor/bits.js"
import { expected, isFailure, rejection } from "../../internal/failure/Failure.js"

/** The stored bytes of each decoded value. Compressing it anew would give others, whose length no field has. */
export const originals: WeakMap<object, Uint8Array> = /* @__PURE__ */ new WeakMap()

/** Runs one direction of a process, which reports bad data by throwing. */
export const runProcess = (body: () => Uint8Array, tooLong?: () => unknown): Uint8Array => {
  let bytes: unknown
  try {
    bytes = body()
  } catch (thrown) {
    if (tooLong !== undefined && (thrown as { code?: unknown } | null)?.code === "ERR_BUFFER_TOO_LARGE") throw tooLong()
    throw isFailure(thrown) ? thrown : rejection(thrown)
  }
  if (!isBytes(bytes)) throw expected("the process to give a Uint8Array", bytes)
  return viewOf(bytes, 0, bytes.length)
}
