import type { Codec, Ref } from "../Codec.js"
import { alikeIn } from "../internal/engines/alike.js"
import type { Failure } from "../internal/failure/Failure.js"
import { emitBranches } from "../internal/parts/control.js"
import { emitSettle } from "../internal/parts/emitDeterminant.js"
import { openCell, settle } from "../internal/parts/solve.js"
import type { Emitter } from "../internal/tree/emitters.js"
import { eitherOf, exactly } from "../internal/tree/extent.js"
import { define, nodeOf, refOf } from "../internal/tree/Node.js"
import { isKnown, readBack } from "../internal/tree/readBack.js"
import { type Cell, isRef } from "../internal/tree/refs.js"
import { expectedValue } from "../internal/tree/showApart.js"
import { WRONG_INSIDE } from "../internal/tree/Trial.js"

/** Each decoded value gets its own copy of a default, so that changing one does not change the next. */
const copy = (value: unknown): unknown => {
  if (typeof value !== "object" || value === null) return value
  if (Array.isArray(value)) return value.map(copy)
  if (value instanceof DataView)
    return new DataView(value.buffer.slice(value.byteOffset, value.byteOffset + value.byteLength))
  // The `slice` of a Node `Buffer` is a view.
  if (ArrayBuffer.isView(value)) return Uint8Array.prototype.slice.call(value)
  switch (Object.getPrototypeOf(value)) {
    case Object.prototype:
      return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, copy(member)]))
    case Map.prototype:
      return new Map(copy([...(value as Map<unknown, unknown>)]) as Array<[unknown, unknown]>)
    case Set.prototype:
      return new Set(value as Set<unknown>)
    case Date.prototype:
      return new Date(value as Date)
    default:
      return value
  }
}

/**
 * A field that is there only when `condition` holds. Otherwise it takes no bits and its value is `otherwise`, or
 * `undefined` if none is given. Encoding any other value then fails, because it would be lost. `otherwise` may be a
 * Ref. A derived `condition` is true where the value is not `otherwise`.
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
  <A>(condition: Ref<boolean>, codec: Codec<A>, otherwise: NoInfer<A> | Ref<NoInfer<A>>): Codec<A>
  <A>(condition: Ref<boolean>, codec: Codec<A>, otherwise: null): Codec<A | null>
} = (given: unknown, codec: unknown, otherwise?: unknown): Codec<never> => {
  const condition = refOf(given, "when")
  const inner = nodeOf(codec, "when")
  const fallback = isRef(otherwise) ? otherwise : undefined
  const usual = (): unknown => (fallback === undefined ? otherwise : fallback.get())
  const emitUsual = (g: Emitter): string => (fallback === undefined ? g.literal(otherwise) : g.value(g.ref(fallback)))
  const lost = (value: unknown, wanted: unknown): Failure =>
    expectedValue(wanted, value, `, because the field is absent where ${condition.name} is false`)
  const same = alikeIn(inner)
  const differs = (value: unknown): boolean => !same(value, usual())
  // Only objects and NaN can be the same value without being identical.
  const emitDiffers = (g: Emitter, value: string, wanted = emitUsual(g)): string =>
    `(${value} !== ${wanted} && ((typeof ${value} !== "object" && ${value} === ${value}) || !${g.apply(same, value, wanted)}))`
  const isUsual = (value: unknown): boolean => (fallback === undefined || isKnown(fallback)) && !differs(value)
  const isDerived = condition.kind === "Cell" && condition.derived
  if (isDerived) Object.assign(condition, { idle: false, isCondition: true })
  return define({
    label: "when",
    shape: { kind: "When", inner, condition, otherwise },
    extent: eitherOf([inner, exactly(0)]),
    children: [inner],
    uses: fallback === undefined ? [condition] : [condition, fallback],
    measure: isDerived ? { ref: condition, of: differs, needs: fallback, emit: emitDiffers } : undefined,
    isVoid: inner.isVoid,
    readBack: (value, run) => {
      if (run.trial?.flags.includes(condition) && !isUsual(value)) (condition as Cell).value = true
      if (isKnown(condition) ? condition.get() : !isUsual(value)) return readBack(inner, value, run)
      if (fallback !== undefined && !isKnown(fallback)) return value
      return run.trial === undefined || isUsual(value) ? usual() : WRONG_INSIDE
    },
    reader: (engine) => {
      const read = engine.reader(inner)
      return (r) => (condition.get() ? read(r) : copy(usual()))
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      return (w, value) => {
        if (isDerived && openCell(condition) !== undefined) settle(condition, differs(value))
        if (condition.get()) write(w, value)
        else if (differs(value)) throw lost(value, usual())
      }
    },
    emitRead: (g) => {
      const result = g.variable()
      emitBranches(g, [
        [`if (${g.ref(condition)})`, () => g.line(`${result} = ${g.read(inner)}`)],
        [
          "else",
          () => g.line(`${result} = ${typeof otherwise === "object" ? g.apply(copy, emitUsual(g)) : emitUsual(g)}`)
        ]
      ])
      return result
    },
    emitWrite: (g, value) => {
      if (g.openField(condition) !== undefined) emitSettle(g, condition, emitDiffers(g, value))
      const absent = (): void => {
        const wanted = emitUsual(g)
        g.failIf(emitDiffers(g, value, wanted), g.apply(lost, value, wanted))
      }
      emitBranches(g, [
        [`if (${g.ref(condition)})`, () => g.write(inner, value)],
        ["else", absent]
      ])
    }
  })
}
