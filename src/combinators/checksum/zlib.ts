import { isBytes, viewOf } from "../../internal/cursor/bits.js"

// The runtime's own CRC-32 uses the processor's instructions. It is looked up and not imported, so a bundler sees nothing.

type Crc32 = (bytes: Uint8Array, before: number) => number

interface Runtime {
  readonly process?: { readonly getBuiltinModule?: (name: string) => { readonly crc32?: Crc32 } | undefined }
}

/** Below this many bytes, the call costs more than it saves. */
export const ZLIB_FROM = 192

/** It counts bytes in 32 bits. */
const MOST_BYTES = 1_073_741_824

let found: Crc32 | null | undefined

const find = (): Crc32 | null => {
  try {
    const crc32 = (globalThis as Runtime).process?.getBuiltinModule?.("node:zlib")?.crc32
    // Some runtimes have only a stand-in.
    return crc32?.(Uint8Array.of(1), 1) === 0xd202ef8d ? crc32 : null
  } catch {
    return null
  }
}

/** The register of a reflected CRC-32 after `u[from..to]`, or `undefined` if the runtime cannot tell. */
export const updateByZlib = (register: number, u: Uint8Array, from: number, to: number): number | undefined => {
  if (found === undefined) found = find()
  // Callers without types may pass a plain array.
  if (found === null || !isBytes(u)) return undefined
  let sum = ~register >>> 0
  for (let at = from; at < to; at += MOST_BYTES) {
    const length = Math.min(to - at, MOST_BYTES)
    sum = found(length === u.length ? u : viewOf(u, at, length), sum)
  }
  return ~sum
}
