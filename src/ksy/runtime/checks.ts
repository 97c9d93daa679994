import type { Codec } from "../../Codec.js"
import { type Failure, invalid } from "../../internal/failure/Failure.js"
import { show } from "../../internal/failure/show.js"
import { positionOf } from "../../internal/parts/control.js"
import { define, nodeOf } from "../../internal/tree/Node.js"
import { readBack } from "../../internal/tree/readBack.js"
import { bytes } from "../../primitives/bytes.js"
import { through } from "./refs.js"
import { evaluate } from "./scope.js"
import { sameBytes } from "./write/difference.js"

const checked = <A>(codec: Codec<A>, holds: (value: A, position: number) => boolean, rule: string): Codec<A> => {
  const inner = nodeOf(codec, "Ksy.valid")
  const broken = (value: unknown): Failure => invalid(`${show(value)} ${rule}`)
  const check = (value: unknown, position: number): unknown => {
    if (!holds(value as A, position)) throw broken(value)
    return value
  }
  return define({
    ...through(inner),
    shape: { kind: "Check", inner, check: (value) => check(value, 0) },
    reader: (engine) => {
      const read = engine.reader(inner)
      return (r) => check(read(r), r.position)
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      return (w, value) => (write(w, value), void check(readBack(inner, value, w), w.position))
    },
    emitRead: (g) => {
      const value = g.read(inner)
      g.flush()
      g.failIf(`!${g.attempt(g.apply(holds, value, positionOf(g)))}`, g.apply(broken, value))
      return value
    }
  })
}

/**
 * `refine`, for a rule that looks at the scope.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * type Span = { from: number; to: number }
 * const to = Ksy.valid(Codec.uint(8), ({ self }: Ksy.Scope<Span>, it) => it >= self.from, "must be at least from")
 * const Span = Ksy.struct<Span>("span", { from: Codec.uint(8), to })
 * Codec.decodeSync(Span)(Uint8Array.of(2, 1)) // => throws "1 must be at least from"
 * ```
 */
export const valid = <A>(
  codec: Codec<A>,
  holds: (scope: never, value: NoInfer<A>) => boolean,
  rule: string
): Codec<A> => checked(codec, (value, position) => evaluate((scope) => holds(scope, value), position), rule)

/**
 * Bytes that must be these, like `magic`, but which stay in the value. Text stands for its UTF-8.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * Codec.decodeSync(Ksy.contents("PK"))(Uint8Array.of(0x50, 0x4b)) // => Uint8Array.of(0x50, 0x4b)
 * ```
 */
export const contents = (given: string | ReadonlyArray<number>): Codec<Uint8Array> => {
  const wanted = typeof given === "string" ? new TextEncoder().encode(given) : Uint8Array.from(given)
  return checked(bytes(wanted.length), (value) => sameBytes(wanted, value), `must be ${show(wanted)}`)
}
