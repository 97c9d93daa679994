import type { Reader } from "../cursor/Reader.js"
import type { Trail } from "../cursor/Trail.js"
import type { ReadEmitter, WriteEmitter } from "./emitters.js"
import type { Node } from "./Node.js"
import type { Field } from "./shape.js"

/** Code that structs and the compiler need for only some codecs. It comes with those, so that other programs do not bundle it. */
export interface Kit {
  /** With a node that takes the rest of its region: makes such a field leave room for those after it. */
  readonly withFooter?: (where: string, fields: ReadonlyArray<Field>) => ReadonlyArray<Field>
  /** With `suspend`: `isVoid`, with a look behind it. It gives `undefined` while there is no codec there yet. */
  readonly turnsOutVoid?: (node: Node) => boolean | undefined
  /** With the user's callbacks: whether `undefined` is one of the node's values. */
  readonly takesUndefined?: (node: Node) => boolean
  /** With what is or may hold a lazy value, which must be told its path. */
  readonly trailOf?: (r: Reader) => Trail
  /** Emits the steps to a call of the node, and returns the statements that take them back. */
  readonly emitTrail?: (g: ReadEmitter, node: Node, steps: ReadonlyArray<string>) => Array<string>
  /** With `peek`: returns what a struct calls before it emits the write of each field, and after the last. */
  readonly watch?: (g: WriteEmitter, fields: ReadonlyArray<Field>) => (k: number) => void
  /** With recursion: the source before and after a function's body that keeps its locals from filling the call stack. */
  readonly guardStack?: (
    cursor: string,
    locals: number,
    interpret: () => string
  ) => readonly [string, string] | undefined
}
