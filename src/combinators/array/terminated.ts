import { type Codec, isCodec } from "../../Codec.js"
import { Reader } from "../../internal/cursor/Reader.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { encodeAlone, requireEncodable } from "../../internal/engines/known.js"
import { type Failure, invalid, trace } from "../../internal/failure/Failure.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { Label } from "../../internal/layout/Block.js"
import { type Check, checkLater } from "../../internal/layout/checks.js"
import { blockOf } from "../../internal/layout/Linker.js"
import { hasMarksSince, lastSerial, markCount } from "../../internal/layout/linking.js"
import { holding } from "../../internal/layout/scope.js"
import { emitLoop } from "../../internal/parts/control.js"
import { itemReader } from "../../internal/parts/named.js"
import { sameValue } from "../../internal/tree/compare.js"
import type { Emitter, ReadEmitter } from "../../internal/tree/emitters.js"
import { inSequence, isFixed, repeated } from "../../internal/tree/extent.js"
import { define, type Engine, type Node, nodeOf, type NodeSpec, type Write } from "../../internal/tree/Node.js"
import { emitReadBack, readBack } from "../../internal/tree/readBack.js"
import { constant } from "../../primitives/constant.js"
import { emitEmptyCharge } from "./emitRead.js"
import { isOneTooMany, type Items, lengthOf, requireBoundedItem, tooManyEmptyItems, tooManyItems } from "./items.js"
import { itemsBack } from "./readBack.js"

const READS_AS_END = "the item would read back as the terminator"

const readsAsEnd = (): Failure => invalid(READS_AS_END)

/** How an array finds its end, and makes sure that no item is taken for it. */
interface Ending {
  readonly node: Node
  /** Reads an item into `items`, or the terminator, in which case it returns `false`. */
  readonly step: (engine: Engine) => (r: Reader, items: Items) => boolean
  readonly writer: (engine: Engine) => Write
  /** `step` as source. It gives the item's variable, or runs the statement `leave`. */
  readonly emitStep: (g: ReadEmitter, self: Node, leave: () => string) => string
  readonly emitWrite?: NodeSpec["emitWrite"]
}

const writeItems = (w: Writer, value: unknown, write: Write): void => {
  const count = lengthOf(value)
  let k = 0
  try {
    for (; k < count; k++) write(w, (value as Items)[k])
  } catch (thrown) {
    throw trace(thrown, [k])
  }
}

const endsAtValue = (item: Node, terminator: unknown): Ending => {
  requireEncodable("terminated", "the terminator", item, terminator)
  // A codec that rounds or wraps can write another value as the terminator's bits.
  const isSettled = !item.lossy || (item.free.length === 0 && !item.opaque)
  const last = isSettled ? readBack(item, terminator) : terminator
  const isLast = (g: Emitter, value: string): string =>
    Object(last) === last || Number.isNaN(last)
      ? g.apply(sameValue, value, g.constant(last))
      : `${value} === ${g.literal(last)}`
  const emitWrite: Ending["emitWrite"] = (g, value) => {
    const count = g.attempt(g.apply(lengthOf, value))
    const counter = g.variable("0")
    emitLoop(g, `for (; ${counter} < ${count}; ${counter}++)`, item.phase, () =>
      g.field({ counter, plus: 0 }, () => {
        const one = g.value(`${value}[${counter}]`)
        g.write(item, one)
        g.failIf(isLast(g, emitReadBack(g, item, one)), g.apply(readsAsEnd))
      })
    )
    g.write(item, g.value(g.literal(terminator)))
  }
  return {
    emitStep: (g, _, leave) => {
      const value = g.read(item)
      g.flush()
      g.line(`if (${isLast(g, value)}) ${leave()}`)
      return value
    },
    emitWrite: isSettled ? emitWrite : undefined,
    node: nodeOf(constant(item as never, terminator), "terminated"),
    step: (engine) => {
      const read = itemReader(item, engine.reader(item, "item"))
      return (r, items) => {
        const value = read(r, items.length)
        return !sameValue(value, last) && items.push(value) > 0
      }
    },
    writer: (engine) => {
      const write = engine.writer(item)
      return (w, value) => {
        writeItems(w, value, (_, one) => {
          write(w, one)
          if (sameValue(readBack(item, one, w), last)) throw readsAsEnd()
        })
        write(w, terminator)
        if (!isSettled && !sameValue(readBack(item, last, w), last))
          throw invalid("the terminator would read back as another value")
      }
    }
  }
}

const endsAtBits = (item: Node, terminator: Node): Ending => {
  if (!terminator.isVoid || !isFixed(terminator) || terminator.min === 0 || terminator.free.length > 0) {
    throw mistake(
      "terminated",
      `a terminator codec must always be the same bits, as magic and constant are, but is ${terminator.label}`
    )
  }
  const width = terminator.min
  const patterns = [false, true].map((lsb) => {
    const w = encodeAlone(terminator, undefined, lsb)
    const r = new Reader(w.bytes, w.limits)
    r.lsb = lsb
    return Array.from({ length: width }, () => r.bits(1))
  })
  /** Whether the terminator comes next. In a stream it waits only while what has arrived still matches. */
  const comesNext = (r: Reader): boolean => {
    const start = r.position
    const pattern = patterns[r.lsb ? 1 : 0]
    let matched = 0
    while (matched < width && r.remaining > 0 && r.bits(1) === pattern[matched]) matched++
    const ranOut = matched < width && r.position === start + matched
    r.seek(start)
    if (ranOut && r.open) throw r.short(matched + 1)
    return matched === width
  }
  const check: Check = (r) => (comesNext(r) ? READS_AS_END : undefined)
  return {
    node: terminator,
    emitStep: (g, self, leave) => {
      const { phase } = g
      g.line(`if (${g.callWith(self, comesNext, 0)}) {`)
      g.read(terminator)
      g.flush()
      g.line(`${leave()} }`)
      g.phase = phase
      return g.read(item)
    },
    step: (engine) => {
      const read = itemReader(item, engine.reader(item, "item"))
      const readEnd = engine.reader(terminator, { part: "terminator" })
      return (r, items) => (comesNext(r) ? (readEnd(r), false) : items.push(read(r, items.length)) > 0)
    },
    writer: (engine) => {
      const write = engine.writer(item)
      const writeEnd = engine.writer(terminator)
      return (w, value) =>
        holding(w, () => {
          const serial = lastSerial(w)
          const starts: Array<number> = []
          const marks: Array<number> = []
          writeItems(w, value, (_, one) => {
            starts.push(w.position)
            marks.push(markCount(w))
            write(w, one)
          })
          writeEnd(w, undefined)
          if (hasMarksSince(w, serial)) {
            return starts.forEach((start, k) =>
              checkLater(w, check, undefined, new Label(blockOf(w), start, marks[k]), [k])
            )
          }
          const r = new Reader(w.bytes, w.limits)
          r.base = w.base
          r.lsb = w.lsb
          const clash = starts.findIndex((start) => (r.seek(start), comesNext(r)))
          if (clash >= 0) throw trace(readsAsEnd(), [clash])
        })
    }
  }
}

const emitItemsRead = (g: ReadEmitter, item: Node, ending: Ending, self: Node): string => {
  const [items, counter, most] = [g.value("[]"), g.variable("0"), g.value(g.maxItems)]
  let after: number | undefined
  const leave = (): string => ((after = g.phase), "break")
  emitLoop(g, `for (; ; ${counter}++)`, item.phase, () =>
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

/**
 * Items up to a terminator, which is not part of the value. The terminator is a value of `item`, or a void codec such as
 * `magic`, which is looked for before each item. An item that would read back as the terminator does not encode.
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
export const terminated = <A>(item: Codec<A>, terminator: NoInfer<A> | Codec<void>): Codec<Array<A>> => {
  const node = nodeOf(item, "terminated")
  requireBoundedItem("terminated", node)
  const ending = isCodec(terminator)
    ? endsAtBits(node, nodeOf(terminator, "terminated"))
    : endsAtValue(node, terminator)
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
