import * as Option from "effect/Option"
import type { Codec, Ref } from "../Codec.js"
import { emitBranches } from "../internal/build/control.js"
import {
  determinantExtent,
  determinantOf,
  determinantReader,
  determinantWriter,
  disagrees,
  withDeterminant
} from "../internal/build/determinant.js"
import { emitDeterminantRead, emitDeterminantWrite } from "../internal/build/emitDeterminant.js"
import { expected, type Failure } from "../internal/failure/Failure.js"
import { show } from "../internal/failure/show.js"
import { eitherOf, exactly, inSequence } from "../internal/tree/extent.js"
import { define, nodeOf, refOf } from "../internal/tree/Node.js"
import { sameValue } from "../internal/tree/sameValue.js"

const notAnOption = (value: unknown): Failure => expected("an Option", value)

const isSome = (value: unknown): boolean => {
  const tag = (value as Option.Option<unknown> | null | undefined)?._tag
  if (tag !== "Some" && tag !== "None") throw notAnOption(value)
  return tag === "Some"
}

/**
 * An `Option`, present when `flag` is true. The flag is a codec, stored just before the data, or a Ref.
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
export const optional = <A>(codec: Codec<A>, flag: Codec<boolean> | Ref<boolean>): Codec<Option.Option<A>> => {
  const inner = nodeOf(codec, "optional")
  const determinant = determinantOf(flag, "optional's flag", false)
  const mismatch = disagrees(determinant)
  return define({
    ...withDeterminant(determinant, [inner], isSome),
    label: "optional",
    shape: { kind: "Optional", inner, flag: determinant },
    extent: inSequence([determinantExtent(determinant), eitherOf([inner, exactly(0)])]),
    reader: (engine) => {
      const readFlag = determinantReader(determinant, engine, "present")
      const read = engine.reader(inner)
      return (r) => (readFlag(r) ? Option.some(read(r)) : Option.none())
    },
    writer: (engine) => {
      const writeFlag = determinantWriter(determinant, engine, mismatch)
      const write = engine.writer(inner)
      return (w, value) => {
        const present = isSome(value)
        writeFlag(w, present)
        if (present) write(w, (value as Option.Some<A>).value)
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
    emitWrite: (g, value) => {
      const tag = g.value(`${value}?._tag`)
      const present = g.value(`${tag} === "Some"`)
      g.failIf(`!${present} && ${tag} !== "None"`, g.apply(notAnOption, value))
      emitDeterminantWrite(g, determinant, present, mismatch)
      emitBranches(g, [
        [`if (${present})`, () => g.write(inner, g.value(`${value}.value`))],
        ["else", () => {}]
      ])
    }
  })
}

/**
 * A field that is there only when `condition` holds. Otherwise it takes no bits and its value is `otherwise`, or
 * `undefined` if none is given. Encoding any other value then fails, because it would be lost.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Header = Codec.struct({ version: Codec.uint(8) }).pipe(
 *   Codec.extend(({ version }) => ({
 *     depth: Codec.when(Codec.compute([version], (v) => v >= 2), Codec.uint(8), 8)
 *   }))
 * )
 * Codec.decodeSync(Header)(Uint8Array.of(1)) // => { version: 1, depth: 8 }
 * Codec.decodeSync(Header)(Uint8Array.of(2, 16)) // => { version: 2, depth: 16 }
 * ```
 */
export const when: {
  <A>(condition: Ref<boolean>, codec: Codec<A>): Codec<A | undefined>
  <A>(condition: Ref<boolean>, codec: Codec<A>, otherwise: NoInfer<A>): Codec<A>
} = (given: unknown, codec: unknown, otherwise?: unknown): Codec<never> => {
  const condition = refOf(given, "when")
  const inner = nodeOf(codec, "when")
  // Each decoded value gets its own copy of plain data, so that changing one does not change the next.
  const copy = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(copy)
    if (ArrayBuffer.isView(value)) return (value as Uint8Array).slice()
    const plain = typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype
    return plain ? Object.fromEntries(Object.entries(value).map(([key, member]) => [key, copy(member)])) : value
  }
  const absent = typeof otherwise === "object" ? (): unknown => copy(otherwise) : (): unknown => otherwise
  const lost = (value: unknown): Failure =>
    expected(`${show(otherwise)}, because the field is absent where ${condition.name} is false`, value)
  return define({
    label: "when",
    shape: { kind: "When", inner, condition, otherwise },
    extent: eitherOf([inner, exactly(0)]),
    children: [inner],
    uses: [condition],
    isVoid: inner.isVoid,
    reader: (engine) => {
      const read = engine.reader(inner)
      return (r) => (condition.get() ? read(r) : absent())
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      return (w, value) => {
        if (condition.get()) write(w, value)
        else if (!sameValue(value, otherwise)) throw lost(value)
      }
    },
    emitRead: (g) => {
      const result = g.variable()
      emitBranches(g, [
        [`if (${g.ref(condition)})`, () => g.line(`${result} = ${g.read(inner)}`)],
        ["else", () => g.line(`${result} = ${typeof otherwise === "object" ? g.apply(absent) : g.literal(otherwise)}`)]
      ])
      return result
    },
    emitWrite: (g, value) => {
      const wanted = g.literal(otherwise)
      emitBranches(g, [
        [`if (${g.ref(condition)})`, () => g.write(inner, value)],
        [
          "else",
          () => g.failIf(`${value} !== ${wanted} && !${g.apply(sameValue, value, wanted)}`, g.apply(lost, value))
        ]
      ])
    }
  })
}
