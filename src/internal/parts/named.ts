import type { Reader } from "../cursor/Reader.js"
import { readNamed } from "../cursor/Trail.js"
import type { Key } from "../failure/Failure.js"
import type { Engine, Node, Read } from "../tree/Node.js"

export const namedReader = (node: Node, key: Key, engine: Engine): Read => {
  const read = engine.reader(node, { field: key })
  return node.needsPath ? (r) => readNamed(r, key, read) : read
}

export type ReadItem = (r: Reader, index: number) => unknown

export const itemReader = (item: Node, read: Read): ReadItem =>
  item.needsPath ? (r, index) => readNamed(r, index, read) : read
