import type { Codec } from "../../Codec.js"
import { isOneTooMany, lengthOf, tooManyEmptyItems, tooManyItems } from "../../combinators/array/items.js"
import { emptyItem } from "../../combinators/array/rest.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import { needEnd } from "../../internal/cursor/reading.js"
import { seal } from "../../internal/cursor/writing.js"
import { invalid, lengthMismatch, trace } from "../../internal/failure/Failure.js"
import { toSize } from "../../internal/parts/determinant.js"
import { repeated } from "../../internal/tree/extent.js"
import { ALTERS, define, nodeOf } from "../../internal/tree/Node.js"
import { readBack } from "../../internal/tree/readBack.js"
import { WRONG_KIND } from "../../internal/tree/Trial.js"
import { evaluate, type Expression, type LiveScope, state } from "./scope.js"

/** With neither `count` nor `until`, the items run to the end of the stream. */
interface Repetition<A> {
  readonly count?: Expression<number | bigint> | number | undefined
  readonly until?: ((scope: never, item: A) => boolean) | undefined
  /** The field under which expressions see the items so far. */
  readonly into?: string | undefined
}

const hasMore = (r: Reader, least: number): boolean => {
  if (r.remaining >= 8) return true
  needEnd(r)
  return r.remaining > 0 && r.remaining >= least && least > 0
}

/** Runs `body` with the list where expressions look for it. */
const filling = (into: string | undefined, body: (items: Array<unknown>, scope: LiveScope) => void): Array<unknown> => {
  const scope = state.scope!
  const { index } = scope
  const items: Array<unknown> = []
  if (into !== undefined) scope.self[into] = items
  try {
    body(items, scope)
    return items
  } finally {
    scope.index = index
  }
}

/**
 * An array in a `Ksy.struct` whose expressions see `index` and the items so far.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * const word = Codec.string(Ksy.ref(({ index }: Ksy.Scope) => index + 1))
 * const Words = Ksy.struct<{ words: Array<string> }>("words", { words: Ksy.repeat(word, { count: 2 }) })
 * Codec.decodeSync(Words)(Uint8Array.of(0x61, 0x62, 0x63)).words // => ["a", "bc"]
 * ```
 */
export const repeat = <A>(codec: Codec<A>, { count, until, into }: Repetition<NoInfer<A>>): Codec<Array<A>> => {
  const item = nodeOf(codec, "Ksy.repeat")
  const countAt = (position: number): number | undefined =>
    typeof count === "function" ? toSize(evaluate(count, position), "a count") : count
  const isLast = (value: unknown, position: number): boolean => evaluate((scope) => until!(scope, value as A), position)
  const written = new WeakMap<object, Array<unknown>>()
  return define({
    label: "repeat",
    shape: { kind: "Array", item, count: undefined, index: undefined, into: undefined },
    extent: repeated(item, 0, Infinity),
    children: [item],
    takesRest: "sometimes",
    traits: ALTERS,
    readBack: (value) => (Array.isArray(value) ? (written.get(value) ?? value) : WRONG_KIND),
    reader: (engine) => {
      const read = engine.reader(item, "item")
      return (r) => {
        const wanted = countAt(r.position)
        if (wanted !== undefined) r.need(wanted * item.min)
        return filling(into, (items, scope) => {
          let more = until !== undefined || (wanted === undefined ? hasMore(r, item.min) : wanted > 0)
          for (let k = 0; more; k++) {
            const start = r.position
            try {
              if (k >= r.limits.maxArrayLength) throw tooManyItems(r)
              scope.index = k
              items.push(read(r))
              if (r.position === start && isOneTooMany(r)) throw tooManyEmptyItems(r)
              if (until !== undefined) more = !isLast(items[k], r.position)
              else more = wanted === undefined ? hasMore(r, item.min) : k + 1 < wanted
            } catch (thrown) {
              throw trace(thrown, [k], start)
            }
          }
        })
      }
    },
    writer: (engine) => {
      const write = engine.writer(item)
      return (w, value) => {
        const length = lengthOf(value)
        const givesWay = typeof count === "function" && state.fitting?.isMeasuring === true
        if (givesWay) state.fitting!.demand(count, w.position, { amount: length })
        const wanted = givesWay ? length : countAt(w.position)
        if (wanted !== undefined && wanted !== length) throw lengthMismatch(wanted, length)
        if (until !== undefined && length === 0) throw invalid("it needs an item that ends it")
        const seen = filling(into, (items, scope) => {
          for (let k = 0; k < length; k++) {
            const start = w.position
            const given = (value as Array<unknown>)[k]
            try {
              scope.index = k
              write(w, given)
              items.push(readBack(item, given, w))
              if (until === undefined && wanted === undefined && w.position === start && k === length - 1)
                throw emptyItem()
              if (until !== undefined && isLast(items[k], w.position) !== (k === length - 1)) {
                throw invalid(
                  k === length - 1 ? "the last item does not end the array" : "this item would end the array"
                )
              }
            } catch (thrown) {
              throw trace(thrown, [k])
            }
          }
        })
        written.set(value as object, seen)
        if (until !== undefined || wanted !== undefined) return
        seal(w)
        if (w.bit !== 0) state.scope!.run.session!.needsCheck = true
      }
    }
  })
}
