import type { Codec } from "../../Codec.js"
import { between } from "../tree/extent.js"
import { expected } from "../failure/Failure.js"
import { define, type Node, nodeOf, type NodeSpec, type Read, type Write } from "../tree/Node.js"
import type { RefNode } from "./Cell.js"
import { interpreter } from "../engines/interpreter.js"

interface Parametrised extends Pick<NodeSpec, "emitRead" | "emitWrite"> {
  readonly name: string
  readonly ref: RefNode
  /** The parameter runs from 0 to this. */
  readonly maxParameter: number
  readonly minBits: number
  readonly maxBits: number
  readonly make: (parameter: number) => Codec<number>
}

/** A primitive whose one small parameter comes from a Ref. A parameter out of range is bad data, not a mistake. */
export const parametrised = (spec: Parametrised): Codec<number> => {
  const { name, ref, maxParameter } = spec
  const made: Array<{ readonly node: Node; readonly read: Read; readonly write: Write } | undefined> = []
  const choose = (parameter: unknown): NonNullable<(typeof made)[number]> => {
    if (typeof parameter !== "number" || (parameter & 63) !== parameter || parameter > maxParameter) {
      throw expected(`${ref.name} to be from 0 to ${maxParameter} for ${name}`, parameter)
    }
    if (made[parameter] === undefined) {
      const node = nodeOf(spec.make(parameter + 0), name)
      made[parameter] = { node, read: interpreter.reader(node), write: interpreter.writer(node) }
    }
    return made[parameter]
  }
  return define({
    label: `${name}(${ref.name})`,
    shape: { kind: "Dynamic", ref, choose: (parameter) => choose(parameter).node },
    extent: between(spec.minBits, spec.maxBits),
    uses: [ref],
    reader: () => (r) => choose(ref.get()).read(r),
    writer: () => (w, value) => choose(ref.get()).write(w, value),
    emitRead: spec.emitRead,
    emitWrite: spec.emitWrite
  })
}
