import type { Codec } from "../Codec.js"
import { asCodec, nodeOf } from "../internal/tree/Node.js"
import { peekNode } from "./peekNode.js"

/**
 * Looks ahead: decodes `codec` and goes back to where it started. `map` can reduce what it saw, to a flag for example.
 * Encoding writes nothing, and fails if the data that follows would not give the value back.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * // A zero byte ends the record, and any other starts a name.
 * const Entry = Codec.struct({
 *   name: Codec.optional(Codec.string(2), Codec.peek(Codec.uint(8), (next) => next !== 0)),
 *   end: Codec.magic([0])
 * })
 * Codec.decodeSync(Entry)(Uint8Array.of(0)).name._tag // => "None"
 * Codec.decodeSync(Entry)(Uint8Array.of(0x68, 0x69, 0)).name._tag // => "Some"
 * ```
 */
export const peek: {
  <A>(codec: Codec<A>): Codec<A>
  <A, B>(codec: Codec<A>, map: (value: A) => B): Codec<B>
} = (codec: Codec<unknown>, map?: (value: unknown) => unknown): Codec<never> =>
  asCodec(peekNode(nodeOf(codec, "peek"), map))
