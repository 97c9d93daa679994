import { viewOf } from "../../internal/cursor/bits.js"

// An algorithm may not keep its bytes. So short data goes into an array that is used again, which costs less than a view.

const SHORT_BYTES = 64

/** By length. One that is lent is missing, so that an algorithm may run codecs of its own. */
const idle: Array<Uint8Array | undefined> = /* @__PURE__ */ (() => new Array(SHORT_BYTES + 1))()

/** A copy of `u[start..end]`, to give back afterwards. */
export const lendCopy = (u: Uint8Array, start: number, end: number): Uint8Array => {
  const length = end - start
  if (length > SHORT_BYTES) return viewOf(u, start, length).slice()
  const copy = idle[length] ?? new Uint8Array(length)
  idle[length] = undefined
  for (let k = 0; k < length; k++) copy[k] = u[start + k]
  return copy
}

/** The same for bytes that nothing will change, so that a view will do. */
export const lend = (u: Uint8Array, start: number, end: number): Uint8Array =>
  end - start > SHORT_BYTES ? viewOf(u, start, end - start) : lendCopy(u, start, end)

export const giveBack = (bytes: Uint8Array): void => {
  if (bytes.length <= SHORT_BYTES) idle[bytes.length] = bytes
}
