import type { Reader } from "../cursor/Reader.js"
import { readNamed, trailOf } from "../cursor/Trail.js"
import type { Key } from "../failure/Failure.js"
import { mayHave } from "../tree/below.js"
import type { Kit } from "../tree/Kit.js"
import { type Engine, LAZY, type Node, type Read } from "../tree/Node.js"

export const namedReader = (node: Node, key: Key, engine: Engine): Read => {
  const read = engine.reader(node, { field: key })
  const trail = node.kit.trailOf
  return trail ? (r) => readNamed(r, trail(r), key, read) : read
}

export type ReadItem = (r: Reader, index: number) => unknown

export const itemReader = ({ kit: { trailOf: trail } }: Node, read: Read): ReadItem =>
  trail ? (r, index) => readNamed(r, trail(r), index, read) : read

export const emitTrail: NonNullable<Kit["emitTrail"]> = (g, node, path) => {
  if (path.length === 0 || !mayHave(node, LAZY)) return []
  const trail = g.value(g.apply(trailOf, g.cursor))
  const steps = g.value(`${trail}.steps`)
  path.forEach((step, k) => g.line(`${trail}.keys[${steps} + ${k}] = ${step}`))
  g.line(`${trail}.steps += ${path.length}`)
  return [`${trail}.steps = ${steps}`]
}
