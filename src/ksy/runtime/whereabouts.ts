import { toSize } from "../../internal/parts/determinant.js"
import { tooDeep } from "../../internal/parts/nested.js"
import { overLimit } from "../../internal/failure/limits.js"
import type { Node } from "../../internal/tree/Node.js"
import { type Amount, type Expression, type LiveScope, run } from "./scope.js"
import type { Io, Stream } from "./Stream.js"

export interface Whereabouts {
  readonly if?: Expression<boolean> | undefined
  readonly io?: Expression<Io> | undefined
  readonly pos?: Expression<number | bigint> | number | undefined
}

/** An instance as its type declares it. It has a `target` to read, or a `value` to work out. */
export interface Declared extends Whereabouts {
  readonly target?: Node | undefined
  readonly value?: Expression<unknown> | undefined
}

export const streamOf = ({ io }: Whereabouts, scope: LiveScope): Stream =>
  io === undefined ? scope.io : (run(io, scope) as Stream)

export const offsetOf = ({ pos }: Whereabouts, scope: LiveScope, stream: Stream): number | bigint =>
  pos === undefined ? stream.pos : typeof pos === "number" ? pos : run(pos, scope)

export const positionOf = (stream: Stream, offset: number | bigint): number =>
  stream.start + toSize(offset, "a position") * 8

/** An expression as its module has it, for messages. */
export const textOf = (amount: Amount): string => {
  if (typeof amount !== "function" && amount.kind !== "Computed") return amount.name
  const source = typeof amount === "function" ? amount : ((amount as { expression?: unknown }).expression ?? amount.f)
  const [, params = "", body = String(source)] = /^([^]*?)=>\s*([^]*)/.exec(String(source)) ?? []
  // A bundler may have renamed the parameters of a `compute`.
  const inputs = typeof amount === "function" ? [] : amount.inputs
  const names = new Map(params.match(/[\w$]+/g)?.map((name, k) => [name, inputs[k]?.name ?? name]))
  return body
    .replace(/(?<![\w$.])[\w$]+/g, (word) => names.get(word) ?? word)
    .replace(/\bself\./g, "")
    .replace(/\s+/g, " ")
}

/** Formats that nest in slots, as RIFF does, go over their input once for each level. */
const FREE_PASSES = 16

/** Counts what an instance has taken, so that many of them cannot take the same bytes without end. */
export const charge = (scope: LiveScope, bytes: number, inputBytes: number): void => {
  const { run: current } = scope
  const { cursor } = current
  if (scope.depth >= cursor.limits.maxDepth) throw tooDeep(cursor)
  current.spent += Math.max(bytes, 8)
  if (current.spent <= cursor.limits.maxRereadBytes + FREE_PASSES * inputBytes) return
  throw overLimit(cursor.limits, "maxRereadBytes", "bytes read again through instances")
}
