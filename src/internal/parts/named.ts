import type { Reader } from "../cursor/Reader.js"
import { readNamed, trailOf } from "../cursor/Trail.js"
import type { Key } from "../failure/Failure.js"
import { mayHave } from "../tree/below.js"
import type { Kit } from "../tree/Kit.js"
import { type Engine, LAZY, type Node, type Read } from "../tree/Node.js"

export const namedReader = (node: Node, key: Key, engine: Engine): Read => {
  const read = engine.reader(node, { field: key })
  return node.kit.trailOf ? (r) => readNamed(r, key, read) : read
}

export type ReadItem = (r: Reader, index: number) => unknown

export const itemReader = (item: Node, read: Read): ReadItem =>
  item.kit.trailOf ? (r, index) => readNamed(r, index, read) : read

export const emitTrail: NonNullable<Kit["emitTrail"]> = (g, node, path) => {
  if (path.length === 0 || !mayHave(node, LAZY)) return []
  const trail = g.value(g.apply(trailOf, g.cursor))
  const steps = g.value(`${trail}.steps`)
  path.forEach((step, k) => g.line(`${trail}.keys[${steps} + ${k}] = ${step}`))
  g.line(`${trail}.steps += ${path.length}`)
  return [`${trail}.steps = ${steps}`]
}
