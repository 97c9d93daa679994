import type { DecodeError } from "../internal/failure/errors.js"

/**
 * One field of an inspected input.
 *
 * @example
 * ```ts
 * import { type Field, inspect } from "effect-bitcodec/inspect"
 * import * as Codec from "effect-bitcodec"
 *
 * const Pair = Codec.struct({ a: Codec.uint(3), b: Codec.uint(5) })
 * const b: Field = inspect(Pair)(Uint8Array.of(0x25)).root.children[1]
 * Array.of<unknown>(b.path, b.bitOffset, b.bitLength, b.value) // => [["b"], 3, 5, 5]
 * ```
 */
export interface Field {
  /** Its key or index. A part that has no key, such as a length prefix, has a name in brackets: `"(length)"`. */
  readonly name: string | number
  /** As in an error. A part that has no key has its parent's path. */
  readonly path: ReadonlyArray<string | number>
  /** The name of its codec. */
  readonly codec: string
  /** Its start in the input, or inside a tunnel in the transformed bytes. */
  readonly bitOffset: number
  readonly bitLength: number
  readonly bitOrder: "msb" | "lsb"
  readonly inTunnel: boolean
  /** `undefined` for a void field, and for one that failed. */
  readonly value: unknown
  /** The failure lies in this field or in one of its children. */
  readonly failed: boolean
  /** Set on an entry that stands for this many fields which were not kept. For items, `name` is the first one's index. */
  readonly omitted?: number | undefined
  readonly children: ReadonlyArray<Field>
}

/**
 * What `inspect` found: all that it read, and the error if the input is bad.
 *
 * @example
 * ```ts
 * import { inspect, type Inspection } from "effect-bitcodec/inspect"
 * import * as Codec from "effect-bitcodec"
 *
 * const inspection: Inspection<number> = inspect(Codec.uint(16))(Uint8Array.of(1))
 * inspection.error?.reason._tag // => "UnexpectedEnd"
 * ```
 */
export interface Inspection<A> {
  readonly bytes: Uint8Array
  readonly root: Field
  /** `undefined` if there is an error. */
  readonly value: A | undefined
  readonly error: DecodeError | undefined
  /** The runs of whole bytes that no field claims, in rising order. `undefined` if a field failed. */
  readonly unclaimed?: ReadonlyArray<{ readonly offset: number; readonly length: number }> | undefined
}
