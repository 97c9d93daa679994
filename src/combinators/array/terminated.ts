import { type Codec, isCodec } from "../../Codec.js"
import { trace } from "../../internal/failure/Failure.js"
import { emitLoop } from "../../internal/parts/control.js"
import { behindSuspend } from "../../internal/tree/below.js"
import type { ReadEmitter } from "../../internal/tree/emitters.js"
import { inSequence, repeated } from "../../internal/tree/extent.js"
import { define, type Node, nodeOf } from "../../internal/tree/Node.js"
import { readBack } from "../../internal/tree/readBack.js"
import { emitEmptyCharge } from "./emitRead.js"
import type { Ending } from "./Ending.js"
import { endsAtBits } from "./endsAtBits.js"
import { endsAtLook } from "./endsAtLook.js"
import { endsAtValue } from "./endsAtValue.js"
import { isOneTooMany, type Items, requireBoundedItem, tooManyEmptyItems, tooManyItems } from "./items.js"
import { itemsBack } from "./readBack.js"

const emitItemsRead = (g: ReadEmitter, item: Node, ending: Ending, self: Node): string => {
  const [items, counter, most] = [g.value("[]"), g.variable("0"), g.value(g.maxItems)]
  let after: number | undefined
  const leave = (): string => ((after = g.phase), "break")
  emitLoop(g, `for (; ; ${counter}++)`, behindSuspend(item).phase, () =>
    g.field({ counter, plus: 0 }, () => {
      const before = item.min > 0 ? undefined : g.value(`i * 8 + ${g.bit}`)
      const value = ending.emitStep(g, self, leave)
      g.flush()
      g.failIf(`${counter} >= ${most}`, g.apply(tooManyItems, g.cursor))
      if (before !== undefined) emitEmptyCharge(g, before)
      g.line(`${items}.push(${value})`)
    })
  )
  g.phase = after
  return items
}

const endingOf = (item: Node, terminator: unknown): Ending => {
  if (!isCodec(terminator)) return endsAtValue(item, terminator)
  const node = nodeOf(terminator, "terminated")
  return node.spec.explained === undefined || node.isVoid ? endsAtBits(item, node) : endsAtLook(item, node)
}

/**
 * Items up to a terminator, which is not part of the value. The terminator is a value of `item`, or a void codec such as
 * `magic`, which is looked for before each item. An item that would read back as the terminator does not encode.
 *
 * With `peek(codec, test)` as the terminator, the list ends where `test` is true, and takes nothing more.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.terminated(Codec.uint(8), 0))([7, 8]) // => Uint8Array.of(7, 8, 0)
 *
 * const Words = Codec.terminated(Codec.uint(16), Codec.magic([0xff]))
 * Codec.decodeSync(Words)(Uint8Array.of(1, 2, 0xff)) // => [258]
 * ```
 */
export const terminated = <A>(
  item: Codec<A>,
  terminator: NoInfer<A> | Codec<void> | Codec<boolean>
): Codec<Array<A>> => {
  const node = nodeOf(item, "terminated")
  requireBoundedItem("terminated", node)
  const ending = endingOf(node, terminator)
  return define({
    label: "terminated",
    shape: { kind: "Terminated", item: node, terminator: ending.node },
    extent: { ...inSequence([repeated(node, 0, Infinity), ending.node]), max: Infinity },
    children: [node, ending.node],
    readBack: (value, run) => itemsBack(value, undefined, (one) => readBack(node, one, run)),
    reader: (engine) => {
      const step = ending.step(engine)
      return (r) => {
        const first = r.position
        const items = r.resume?.take<Items>(ending, r) ?? []
        let count = items.length
        let start = r.position
        try {
          for (; step(r, items); start = r.position, count++) {
            if (count >= r.limits.maxArrayLength) throw tooManyItems(r)
            if (r.position === start && isOneTooMany(r)) throw tooManyEmptyItems(r)
          }
          return items
        } catch (thrown) {
          r.resume?.save(thrown, ending, first, start, items)
          throw trace(thrown, [count], start)
        }
      }
    },
    writer: ending.writer,
    emitRead: (g, self) => emitItemsRead(g, node, ending, self),
    emitWrite: ending.emitWrite
  })
}
