import { type Ending, READS_AS_END, readsAsEnd } from "../../../combinators/array/Ending.js"
import { endsAtBits } from "../../../combinators/array/endsAtBits.js"
import { endsAtLook } from "../../../combinators/array/endsAtLook.js"
import { Reader } from "../../../internal/cursor/Reader.js"
import { interpreter } from "../../../internal/engines/interpreter.js"
import { encodeAlone } from "../../../internal/engines/known.js"
import { headed } from "../../../internal/parts/determinant.js"
import { type Check, checkLater } from "../../../internal/layout/checks.js"
import { sameValue } from "../../../internal/tree/compare.js"
import type { Engine, Node, Read, Write } from "../../../internal/tree/Node.js"
import { readBack } from "../../../internal/tree/readBack.js"
import type { ShapeOf } from "../../../internal/tree/shape.js"

/** What is read in place of an item where its list ends. */
export const END: unique symbol = Symbol()

/** The end of a `terminated`, one item at a time. */
export interface Terminator {
  readonly kind: "Terminator"
  /** What ends the list. With none, the list ends by a look at data that is not its own. */
  readonly node: Node | undefined
  /** `read`, which gives `END` where it meets the terminator. */
  readonly reader: (read: Read, engine: Engine) => Read
  /** `write`, which refuses an item that a decoder would take for the terminator. */
  readonly writer: (write: Write, engine: Engine) => Write
}

/** The list's own step, on an engine that leaves the item unread. It tells whether it has passed the terminator. */
const skipperOf = (ending: Ending, engine: Engine): ((r: Reader) => boolean) => {
  const step = ending.step({
    ...engine,
    reader: (part, role) => (role === "item" ? () => undefined : engine.reader(part, role))
  })
  return (r) => !step(r, [])
}

const readerAfter =
  (ending: Ending): Terminator["reader"] =>
  (read, engine) =>
    headed(skipperOf(ending, engine), (r, isEnd) => (isEnd ? END : read(r)))

const atValue = (item: Node, node: Node): Terminator => {
  const { bytes, index, bit, limits } = encodeAlone(node, undefined)
  const last = interpreter.reader(item)(new Reader(bytes.subarray(0, index + Math.sign(bit)), limits))
  return {
    kind: "Terminator",
    node,
    reader: (read) => (r) => {
      const value = read(r)
      return sameValue(value, last) ? END : value
    },
    writer: (write) => (w, value) => {
      write(w, value)
      if (sameValue(readBack(item, value, w), last)) throw readsAsEnd()
    }
  }
}

const atBits = (item: Node, node: Node): Terminator => {
  const ending = endsAtBits(item, node)
  const skip = skipperOf(ending, interpreter)
  const check: Check = (r) => (skip(r) ? READS_AS_END : undefined)
  return {
    kind: "Terminator",
    node,
    reader: readerAfter(ending),
    writer: (write) => (w, value) => {
      checkLater(w, check)
      write(w, value)
    }
  }
}

const atLook = (item: Node, look: Node): Terminator => ({
  kind: "Terminator",
  node: undefined,
  reader: readerAfter(endsAtLook(item, look)),
  writer: (write, engine) => {
    const writeLook = engine.writer(look)
    return (w, value) => {
      writeLook(w, false)
      write(w, value)
    }
  }
})

export const terminatorOf = ({ item, terminator }: ShapeOf<"Terminated">): Terminator => {
  const { shape } = terminator
  if (shape.kind === "Constant" && shape.inner === item) return atValue(item, terminator)
  return terminator.max === 0 ? atLook(item, terminator) : atBits(item, terminator)
}
