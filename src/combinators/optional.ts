import * as Option from "effect/Option"
import type { Codec, Ref } from "../Codec.js"
import { restLength } from "../internal/cursor/reading.js"
import { SLACK_BITS, type Writer } from "../internal/cursor/Writer.js"
import { seal } from "../internal/cursor/writing.js"
import { invalid } from "../internal/failure/Failure.js"
import { emitBranches } from "../internal/parts/control.js"
import {
  determinantExtent,
  determinantOf,
  determinantReader,
  determinantWriter,
  disagrees,
  headed,
  withDeterminant
} from "../internal/parts/determinant.js"
import { emitDeterminantRead, emitDeterminantWrite } from "../internal/parts/emitDeterminant.js"
import { isSome, notAnOption, optionBack } from "../internal/parts/option.js"
import { eitherOf, exactly, inSequence } from "../internal/tree/extent.js"
import { define, leaf, nodeOf, RESHAPES, type Write } from "../internal/tree/Node.js"
import { emitReadBack } from "../internal/tree/readBack.js"
import type { Cell } from "../internal/tree/refs.js"

/** The flag of data that is present if a whole byte is left. Nothing can follow where it is false. */
const hasMore = (): Codec<boolean> =>
  leaf({
    label: "more data",
    extent: exactly(0),
    takesRest: "sometimes",
    domain: { kind: "OneOf", values: [false, true] },
    read: (r) => r.remaining >= 8 || restLength(r) > 0,
    write: (w, present) => void (present || seal(w))
  })

const writeVisibly = (w: Writer, write: Write, value: unknown): void => {
  const { position } = w
  write(w, value)
  const padding = w.slack & SLACK_BITS ? 0 : -w.bit & 7
  if (w.position + padding - position < 8)
    throw invalid("the value takes less than a whole byte, so it would read back as absent")
}

/**
 * An `Option`, present when `flag` is true. The flag is a codec, stored just before the data, or a Ref. With no flag, it
 * is present if its region has a whole byte more, as for fields that old writers lack.
 *
 * @example
 * ```ts
 * import * as Option from "effect/Option"
 * import * as Codec from "effect-bitcodec"
 *
 * const Score = Codec.optional(Codec.uint(7), Codec.bool)
 * Codec.encodeSync(Score)(Option.some(5)) // => Uint8Array.of(0b1_0000101)
 * Codec.decodeSync(Score)(Uint8Array.of(0)) // => Option.none()
 * ```
 */
export const optional = <A>(codec: Codec<A>, flag?: Codec<boolean> | Ref<boolean>): Codec<Option.Option<A>> => {
  const inner = nodeOf(codec, "optional")
  const determinant = determinantOf(flag ?? hasMore(), "optional's flag", false)
  const mismatch = disagrees(determinant)
  const mayVanish = flag === undefined && inner.min < 8
  return define({
    ...withDeterminant(determinant, [inner], isSome),
    label: "optional",
    shape: { kind: "Optional", inner, flag: determinant },
    extent: inSequence([determinantExtent(determinant), eitherOf([inner, exactly(0)])]),
    traits: RESHAPES,
    readBack: (value, run) => {
      if (determinant.kind === "Ref" && run.trial?.flags.includes(determinant.ref) && isSome(value))
        (determinant.ref as Cell).value = true
      return optionBack(inner, value, run)
    },
    reader: (engine) => {
      const readFlag = determinantReader(determinant, engine, "present")
      const read = engine.reader(inner)
      return headed(readFlag, (r, present) => (present ? Option.some(read(r)) : Option.none()))
    },
    writer: (engine) => {
      const writeFlag = determinantWriter(determinant, engine, mismatch)
      const write = engine.writer(inner)
      return (w, value) => {
        const present = isSome(value)
        writeFlag(w, present)
        if (!present) return
        if (mayVanish) writeVisibly(w, write, (value as Option.Some<A>).value)
        else write(w, (value as Option.Some<A>).value)
      }
    },
    emitRead: (g) => {
      const present = emitDeterminantRead(g, determinant)
      const result = g.variable(g.constant(Option.none()))
      emitBranches(g, [
        [`if (${present})`, () => g.line(`${result} = ${g.apply(Option.some, g.read(inner))}`)],
        ["else", () => {}]
      ])
      return result
    },
    emitWrite: (g, value, self) => {
      if (mayVanish) return g.call(self, value)
      const tag = g.value(`${value}?._tag`)
      const present = g.value(`${tag} === "Some"`)
      g.failIf(`!${present} && ${tag} !== "None"`, g.apply(notAnOption, value))
      emitDeterminantWrite(g, determinant, present, mismatch)
      emitBranches(g, [
        [`if (${present})`, () => g.write(inner, g.value(`${value}.value`))],
        ["else", () => {}]
      ])
    },
    emitReadBack: (g, value) => {
      const result = g.variable(g.constant(Option.none()))
      const present = (): void =>
        g.line(`${result} = ${g.apply(Option.some, emitReadBack(g, inner, g.value(`${value}.value`)))}`)
      emitBranches(g, [
        [`if (${value}._tag === "Some")`, present],
        ["else", () => {}]
      ])
      return result
    }
  })
}
