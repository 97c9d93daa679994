import { invalid } from "../../internal/failure/Failure.js"
import { show } from "../../internal/failure/show.js"

/**
 * A transform of bytes, for `process`. An exception from either function is a failure of the field.
 *
 * @example
 * ```ts
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * const reversed: Ksy.Process = { decode: (bytes) => bytes.toReversed(), encode: (bytes) => bytes.toReversed() }
 * reversed.decode(Uint8Array.of(1, 2), { maxLength: 2 }) // => Uint8Array.of(2, 1)
 * ```
 */
export interface Process {
  readonly decode: (bytes: Uint8Array, limit: { readonly maxLength: number }) => Uint8Array
  /** `size` is the room that the result has, where a field gives it. */
  readonly encode?: ((bytes: Uint8Array, room: { readonly size: number | undefined }) => Uint8Array) | undefined
}

const bytewise = (bytes: Uint8Array, f: (byte: number, index: number) => number): Uint8Array => {
  const result = new Uint8Array(bytes.length)
  for (let k = 0; k < bytes.length; k++) result[k] = f(bytes[k], k)
  return result
}

const xor = (key: number | Uint8Array): Process => {
  const keys = typeof key === "number" ? [key] : key
  if (keys.length === 0) throw invalid("the key of xor is empty")
  const both = (bytes: Uint8Array): Uint8Array => bytewise(bytes, (byte, k) => byte ^ keys[k % keys.length])
  return { decode: both, encode: both }
}

const rol = (bits: number): Process => {
  const by = (left: number) => (bytes: Uint8Array) => bytewise(bytes, (byte) => (byte << left) | (byte >> (8 - left)))
  return { decode: by(bits & 7), encode: by(-bits & 7) }
}

interface Zlib {
  inflateSync(bytes: Uint8Array, options: { maxOutputLength: number }): Uint8Array
  deflateSync(bytes: Uint8Array, options: { level: number }): Uint8Array
}

/** The web has no synchronous inflate, so this takes the runtime's where there is one, with no import to bundle. */
const zlib = (): Process => {
  const host = (globalThis as { process?: { getBuiltinModule?(name: string): unknown } }).process
  const own = host?.getBuiltinModule?.("node:zlib") as Zlib | undefined
  if (own === undefined) throw invalid('this runtime has no zlib. Supply one with defineProcess("zlib", …)')
  return {
    decode: (bytes, { maxLength }) => own.inflateSync(bytes, { maxOutputLength: Math.min(maxLength + 1, 2 ** 31) }),
    encode: (bytes, { size }) => {
      const packed = own.deflateSync(bytes, { level: 9 })
      if (size === undefined) return packed
      for (let level = 9; level >= 0; level--) {
        const other = level === 9 ? packed : own.deflateSync(bytes, { level })
        if (other.length === size) return other
      }
      // A zlib stream marks its own end, so zeros after it do no harm.
      return packed.length > size ? packed : bytewise(new Uint8Array(size), (_, k) => packed[k] ?? 0)
    }
  }
}

type MakeProcess = (...args: Array<never>) => Process

const processes = /* @__PURE__ */ new Map<string, MakeProcess>([
  ["xor", xor],
  ["rol", rol],
  ["ror", (bits: number) => rol(-bits)],
  ["zlib", zlib]
])

/**
 * Supplies a process under the name that formats call it by. `make` gets the arguments of each call.
 *
 * @example
 * ```ts
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * Ksy.defineProcess("add", (n: number) => ({
 *   decode: (bytes) => bytes.map((byte) => byte + n),
 *   encode: (bytes) => bytes.map((byte) => byte - n)
 * }))
 * Ksy.process("add", 1).decode(Uint8Array.of(4), { maxLength: 1 }) // => Uint8Array.of(5)
 * ```
 */
export const defineProcess = (name: string, make: MakeProcess): void => void processes.set(name, make)

/**
 * The process of that name: `xor`, `rol`, `ror`, `zlib`, or one from `defineProcess`.
 *
 * @example
 * ```ts
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * Ksy.process("xor", 0xff).decode(Uint8Array.of(0x0f), { maxLength: 1 }) // => Uint8Array.of(0xf0)
 * ```
 */
const processNamed = (name: string, ...args: ReadonlyArray<unknown>): Process => {
  const make = processes.get(name)
  if (make === undefined) throw invalid(`there is no process ${show(name)}. Supply it with defineProcess`)
  return make(...(args as Array<never>))
}

export { processNamed as process }
