import type { Engine, Node, Read } from "../../internal/tree/Node.js"

/** The content of a node that may read it as a region. */
export const contentOf = ({ shape }: Node): Node | undefined =>
  shape.kind === "Region" || shape.kind === "Enclosed" || shape.kind === "Checksummed" ? shape.inner : undefined

/** A region that starts inside a byte is taken from the input as a whole, so one that fails leaves the reader at its end. */
export const takingWhole = (content: Node, engine: Engine, build: (engine: Engine) => Read): Read => {
  let present: { readonly bytes: Uint8Array; end: number } | undefined
  const reader: Engine["reader"] = (node, role) => {
    const read = engine.reader(node, role)
    if (node !== content || role !== undefined) return read
    return (r) => {
      if (present !== undefined && r.bytes !== present.bytes) present.end = r.base + r.end * 8
      return read(r)
    }
  }
  const read = build({ ...engine, reader })
  return (r) => {
    const outer = present
    const own = (present = { bytes: r.bytes, end: -1 })
    try {
      return read(r)
    } catch (thrown) {
      if (own.end > r.position) r.seek(own.end)
      throw thrown
    } finally {
      present = outer
    }
  }
}
