import type { Codec } from "../../Codec.js"
import { expected } from "../failure/Failure.js"
import { between } from "../tree/extent.js"
import { define, type Node, nodeOf, type NodeSpec, type Read, type Write } from "../tree/Node.js"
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
  const checked = (parameter: unknown): number => {
    if (typeof parameter === "number" && (parameter & 63) === parameter && parameter <= maxParameter)
      return parameter & 63
    throw expected(`${ref.name} to be from 0 to ${maxParameter} for ${name}`, parameter)
  }
  const choose = (parameter: unknown): Node =>
    (made[checked(parameter)] ??= nodeOf(spec.make(checked(parameter)), name))
  return define({
    label: `${name}(${ref.name})`,
    shape: { kind: "Dynamic", ref, choose },
    extent: between(spec.minBits, spec.maxBits),
    uses: [ref],
    readBack: (value, run) => (Number.isInteger(value) ? asChosen(ref, choose)(value, run) : WRONG_KIND),
    reader: (engine) => {
      const reads: Array<Read | undefined> = new Array(maxParameter + 1)
      return (r) => {
        const parameter = checked(ref.get())
        return (reads[parameter] ??= engine.reader(choose(parameter)))(r)
      }
    },
    writer: (engine) => {
      const writes: Array<Write | undefined> = new Array(maxParameter + 1)
      return (w, value) => {
        const parameter = checked(ref.get())
        ;(writes[parameter] ??= engine.writer(choose(parameter)))(w, value)
      }
    },
    emitRead: spec.emitRead,
    emitWrite: spec.emitWrite
  })
}
