import type { Engine, Node, Read, Write } from "../tree/Node.js"

const isLeaf = (node: Node): boolean => node.shape.kind === "Leaf"

/** An engine that builds each node's function once. Primitives are their own functions, on every engine. */
export const makeEngine = (
  reader: (node: Node, engine: Engine) => Read,
  writer: (node: Node, engine: Engine) => Write
): Engine => {
  const engine: Engine = {
    reader: (node) => (isLeaf(node) ? node.spec.reader(engine) : node.once(reader, () => reader(node, engine))),
    writer: (node) => (isLeaf(node) ? node.spec.writer(engine) : node.once(writer, () => writer(node, engine)))
  }
  return engine
}

/** Runs each node's own read and write. This defines what a codec means. */
export const interpreter: Engine = /* @__PURE__ */ makeEngine(
  (node, engine) => node.spec.reader(engine),
  (node, engine) => node.spec.writer(engine)
)
