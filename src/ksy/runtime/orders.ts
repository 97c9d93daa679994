import type { Codec } from "../../Codec.js"
import { emitBranches } from "../../internal/parts/control.js"
import { define, nodeOf } from "../../internal/tree/Node.js"
import { through } from "./refs.js"
import { state } from "./scope.js"

const isLittle = (): boolean => state.scope?.little === true

/**
 * One of two codecs, by the byte order that the option `endian` of a `Ksy.struct` has chosen.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * const u2 = Ksy.inByteOrder(Codec.uint(16, { endian: "little" }), Codec.uint(16))
 * const Word = Ksy.struct<{ n: number }>("word", { n: u2 }, { endian: () => "le" })
 * Codec.decodeSync(Word)(Uint8Array.of(1, 0)).n // => 1
 * ```
 */
export const inByteOrder = <A>(le: Codec<A>, be: Codec<A>): Codec<A> => {
  const [little, big] = [nodeOf(le, "Ksy.inByteOrder"), nodeOf(be, "Ksy.inByteOrder")]
  return define({
    ...through(big),
    label: big.label.replace(/, [^)]*/, ""),
    children: [little, big],
    reader: (engine) => {
      const [readLittle, readBig] = [engine.reader(little), engine.reader(big)]
      return (r) => (isLittle() ? readLittle(r) : readBig(r))
    },
    writer: (engine) => {
      const [writeLittle, writeBig] = [engine.writer(little), engine.writer(big)]
      return (w, value) => (isLittle() ? writeLittle : writeBig)(w, value)
    },
    emitRead: (g) => {
      g.flush()
      const result = g.variable()
      emitBranches(g, [
        [`if (${g.apply(isLittle)})`, () => g.line(`${result} = ${g.read(little)}`)],
        ["else", () => g.line(`${result} = ${g.read(big)}`)]
      ])
      return result
    }
  })
}

/**
 * `lsbFirst` or `msbFirst` with no padding, for a type that has bit fields of both orders. A byte has only one.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * const nibble = Ksy.inBitOrder("le", Codec.uint(4))
 * Codec.decodeSync(Codec.sequence([nibble, nibble]))(Uint8Array.of(0x12)) // => [2, 1]
 * ```
 */
export const inBitOrder = <A>(order: "le" | "be", codec: Codec<A>): Codec<A> => {
  const inner = nodeOf(codec, "Ksy.inBitOrder")
  const ordered =
    <C extends { lsb: boolean }>(run: (cursor: C, value: unknown) => unknown) =>
    (cursor: C, value?: unknown): unknown => {
      const { lsb } = cursor
      cursor.lsb = order === "le"
      try {
        return run(cursor, value)
      } finally {
        cursor.lsb = lsb
      }
    }
  return define({
    ...through(inner),
    reader: (engine) => ordered(engine.reader(inner)),
    writer: (engine) => ordered(engine.writer(inner))
  })
}
