import { SLACK_BITS, type Writer } from "../../internal/cursor/Writer.js"
import { type Look, requireLook } from "../../internal/layout/Errands.js"
import { linkerOf, slowDown } from "../../internal/layout/Linker.js"
import { isSwapped } from "../../internal/parts/fixed.js"
import { mayHave, mayUseRegion } from "../../internal/tree/below.js"
import { sameValue } from "../../internal/tree/compare.js"
import type { WriteEmitter } from "../../internal/tree/emitters.js"
import type { Kit } from "../../internal/tree/Kit.js"
import { ALIGNS, type Node } from "../../internal/tree/Node.js"
import type { Field, Shape } from "../../internal/tree/shape.js"

// Where the fields of a struct are sure to write all that a `peek` among them looks at, it is a comparison after those.

type Peek = Extract<Shape, { kind: "Peek" }>

interface Watched {
  readonly peek: Peek
  readonly block: object
  /** The number of the field before which the bits are there. */
  readonly due: number
  /** The variables for where the look starts, or -1 if it has not come, and for what it must give. */
  readonly index: string
  readonly bit: string
  readonly value: string
  look: Look | undefined
}

/** The look of the field that is being emitted. */
const watched = /* @__PURE__ */ new WeakMap<WriteEmitter, Watched>()

/** The sum inside a `checksummed` is such a field, and is filled in later. */
const hasConstantOfRef = (node: Node): boolean =>
  node.free.length > 0 && (node.shape.kind === "Constant" || (node.spec.children ?? []).some(hasConstantOfRef))

const isFinal = (node: Node): boolean =>
  !node.opaque && !mayUseRegion(node) && !mayHave(node, ALIGNS) && !hasConstantOfRef(node)

/** The `peek` that a field is, or has as its flag or tag, if all else in it is final once it is written. */
const peekIn = ({ shape, spec }: Node): Peek | undefined => {
  if (shape.kind === "Peek") return shape
  const head = shape.kind === "Optional" ? shape.flag : shape.kind === "Union" ? shape.tag : undefined
  if (head?.kind !== "Stored" || head.node.shape.kind !== "Peek") return undefined
  return spec.children!.slice(1).every(isFinal) ? head.node.shape : undefined
}

const watch = (g: WriteEmitter, fields: ReadonlyArray<Field>, k: number): Watched | undefined => {
  const peek = fields[k].derived ? undefined : peekIn(fields[k].node)
  if (peek === undefined || peek.inner.takesRest !== "never") return undefined
  let due = k + 1
  for (let bits = fields[k].node.min; bits < peek.inner.max; bits += fields[due++].node.min) {
    if (due === fields.length || fields[due].derived || !isFinal(fields[due].node)) return undefined
  }
  return {
    peek,
    block: g.block,
    due,
    index: g.variable("-1"),
    bit: g.variable("0"),
    value: g.variable(),
    look: undefined
  }
}

/** Up to 24 bits as an unsigned integer. */
const bitsAt = (u: Uint8Array, index: number, bit: number, width: number, lsb: boolean): number => {
  const stop = bit + width
  let word = 0
  for (let k = 0; k * 8 < stop; k++) word = lsb ? word | (u[index + k] << (k * 8)) : (word << 8) | u[index + k]
  return (word >>> (lsb ? bit : -stop & 7)) & ((1 << width) - 1)
}

const takeLook = (w: Writer, look: Look, index: number, bit: number, value: unknown): void => {
  const r = linkerOf(w).errands.readerOf(w, w.index + Math.sign(w.bit), false)
  r.index = index
  r.bit = bit
  requireLook(r, look, value)
}

const emitComparison = (g: WriteEmitter, { peek: { inner, map }, index, bit, value }: Watched, look: Look): void => {
  const { plain } = inner.spec
  g.flush()
  g.line(`if (${index} >= 0) {`)
  if (plain === undefined || inner.min > 24 || inner.isVoid || isSwapped(plain.endian, look.lsb)) {
    g.line(`${g.handOver()}; ${g.apply(takeLook, "w", g.constant(look), index, bit, value)}`)
  } else {
    const seen = g.value(g.apply(map, g.apply(bitsAt, "u", index, bit, `${inner.min}`, `${look.lsb}`)))
    const differs = `!Object.is(${seen}, ${value}) && !${g.apply(sameValue, seen, value)}`
    g.line(`if (${differs}) throw ${g.apply(slowDown, "w", g.constant(look.shortcut))}`)
  }
  g.line("}")
}

export const watching: Kit = {
  watch: (g, fields) => {
    const all: Array<Watched> = []
    return (k) => {
      for (const one of all) if (one.due === k && one.look !== undefined) emitComparison(g, one, one.look)
      const next = k < fields.length ? watch(g, fields, k) : undefined
      if (next === undefined) return void watched.delete(g)
      all.push(next)
      watched.set(g, next)
    }
  }
}

/** Leaves a hasty writer's look to the struct around it. Returns `false` if that does not watch for it. */
export const emitWatchedLook = (g: WriteEmitter, self: Node, look: Look, value: string): boolean => {
  const one = watched.get(g)
  if (one?.peek !== self.shape || one.block !== g.block) return false
  one.look = look
  // Padding in the fields that follow would wait for the linker.
  if (g.phase === undefined)
    g.line(`if (w.slack & ${SLACK_BITS}) throw ${g.apply(slowDown, "w", g.constant(look.shortcut))}`)
  g.line(`${one.index} = i; ${one.bit} = ${g.bit}; ${one.value} = ${value}`)
  return true
}
