import { lengthToFooter } from "../cursor/reading.js"
import type { Writer } from "../cursor/Writer.js"
import { mistake } from "../failure/mistakes.js"
import type { Region } from "../layout/Block.js"
import { linksOf } from "../layout/linking.js"
import { putRegion, regionReader } from "../layout/regions.js"
import { holding } from "../layout/scope.js"
import { inSequence, isFixed, wholeBytes } from "../tree/extent.js"
import { HOLDS, LINKS, Node, type NodeSpec, SKIPS } from "../tree/Node.js"
import { valueOfChild } from "../tree/readBack.js"
import type { Field } from "../tree/shape.js"
import { emitBranches, emitIfAligned, emitNeedEnd, writtenBits } from "./control.js"
import { emitRegionContentRead, emitRegionContentWrite } from "./emitRegion.js"

const withFooter = (where: string, fields: ReadonlyArray<Field>): ReadonlyArray<Field> => {
  const rest = fields.findIndex((field) => field.node.takesRest === "always")
  const after = rest < 0 ? [] : fields.slice(rest + 1)
  const footer = inSequence(after.map((field) => field.node)).min
  if (footer === 0) return fields
  const { key, node } = fields[rest]
  const varying = after.find((field) => !isFixed(field.node))
  if (varying === undefined)
    return fields.with(rest, { ...fields[rest], node: restRegion(node.label, node, footer, true) })
  throw mistake(
    where,
    `"${key}" takes the rest of its region, so only fields of fixed size can follow it, and "${varying.key}" is not one. ` +
      `Give "${key}" a size`
  )
}

/** The part of a spec for a node that takes the rest of its region. */
export const takesTheRest: Pick<NodeSpec, "takesRest" | "kit"> = {
  takesRest: "always",
  kit: { withFooter }
}

const nest = (w: Writer, region: Region, start: number): void => linksOf(w).nest(w, region, start)

/** A region of the whole bytes that are left, but for `footer` bits. */
export const restRegion = (label: string, inner: Node, footer: number, mustFill: boolean): Node =>
  new Node({
    ...valueOfChild(inner),
    label,
    shape: { kind: "Enclosed", inner, transformed: false },
    extent: wholeBytes(Math.ceil(inner.min / 8), Infinity),
    children: [inner],
    ...takesTheRest,
    defers: false,
    traits: inner.mayDefer ? HOLDS | SKIPS : mustFill ? 0 : SKIPS,
    absorbs: LINKS,
    isVoid: inner.isVoid,
    rewrap: (other) => restRegion(label, other, footer, mustFill),
    reader: (engine) => {
      const read = regionReader(inner, engine.reader(inner), mustFill)
      return (r) => read(r, lengthToFooter(r, footer))
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      const put = (w: Writer, value: unknown): void => {
        putRegion(w, write, value)
        if (w.sealed < 0) w.sealed = w.position + footer
      }
      return inner.mayDefer ? (w, value) => holding(w, () => put(w, value)) : put
    },
    emitRead: (g, self) => {
      emitNeedEnd(g, self)
      const length = g.value(`Math.max(Math.floor((${g.remaining} - ${footer}) / 8), 0)`)
      return emitRegionContentRead(g, self, inner, length, mustFill)
    },
    emitWrite: (g, value, self) => {
      const aligned = (): void => {
        const start = g.value(writtenBits(g))
        const waiting = emitRegionContentWrite(g, self, inner, value)
        if (waiting !== undefined)
          emitBranches(g, [[`if (${waiting} !== undefined)`, () => g.callWith(self, nest, 0, waiting, start)]])
        g.line(`if (w.sealed < 0) w.sealed = ${writtenBits(g)} + ${footer}`)
      }
      emitIfAligned(g, aligned, () => g.call(self, value))
    }
  })
