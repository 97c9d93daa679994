import type { Codec } from "../../Codec.js"
import { expected } from "../failure/Failure.js"
import { between } from "../tree/extent.js"
import { define, type Node, nodeOf, type NodeSpec } from "../tree/Node.js"
import { asChosen } from "../tree/readBack.js"
import type { RefNode } from "../tree/refs.js"
import { WRONG_KIND } from "../tree/Trial.js"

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
  const made: Array<Node | undefined> = []
  const choose = (parameter: unknown): Node => {
    if (typeof parameter !== "number" || (parameter & 63) !== parameter || parameter > maxParameter) {
      throw expected(`${ref.name} to be from 0 to ${maxParameter} for ${name}`, parameter)
    }
    return (made[parameter] ??= nodeOf(spec.make(parameter + 0), name))
  }
  return define({
    label: `${name}(${ref.name})`,
    shape: { kind: "Dynamic", ref, choose },
    extent: between(spec.minBits, spec.maxBits),
    uses: [ref],
    readBack: (value, run) => (Number.isInteger(value) ? asChosen(ref, choose)(value, run) : WRONG_KIND),
    reader: (engine) => (r) => engine.reader(choose(ref.get()))(r),
    writer: (engine) => (w, value) => engine.writer(choose(ref.get()))(w, value),
    emitRead: spec.emitRead,
    emitWrite: spec.emitWrite
  })
}
