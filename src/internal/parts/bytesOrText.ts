import { isBytes } from "../cursor/bits.js"
import { mistake } from "../failure/mistakes.js"
import { show } from "../failure/show.js"

/** Bytes in a definition. Text stands for its UTF-8 bytes. */
export const bytesOrText = (where: string, given: unknown): Uint8Array => {
  if (typeof given === "string") return new TextEncoder().encode(given)
  if (isBytes(given) || (Array.isArray(given) && given.every((byte) => (byte & 255) === byte)))
    return Uint8Array.from(given)
  throw mistake(where, `expected text or bytes from 0 to 255, got ${show(given)}`)
}
