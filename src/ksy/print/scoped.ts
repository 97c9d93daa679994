import { type CheckedType, expressionsOf, nodesIn, structsOf } from "../check/checked.js"
import { reachedFrom } from "../check/resolve.js"
import type { Format, TypeSpec } from "../read/model.js"
import type { Plan } from "./Plan.js"
import { entriesOf, groupsOf } from "./struct.js"

/** `pipe` is typed for no more steps than this, and each step builds the struct anew. */
const MAX_STEPS = 16

/** The types that the expressions of a type reach by `_parent` and `_root`. */
const lookedUpBy = (plan: Plan, { spec, fields, endian }: CheckedType): Array<TypeSpec> =>
  [...[...fields.values()].flatMap(expressionsOf), ...(endian === undefined ? [] : [endian])]
    .flatMap(nodesIn)
    .flatMap(({ kind, type }) => {
      if (kind !== "parent" && kind !== "root") return []
      if (type.kind === "struct" && type.specs.length > 0) return type.specs
      const holders = [...plan.types.values()].filter((other) => [...other.fields.values()].flatMap(structsOf).length)
      return holders.map((other) => other.spec).filter(({ format }) => format === spec.format)
    })

/** Finds the types that need `Ksy.struct`: those whose own fields do, and those that a type in them looks up. */
export const findScoped = (plan: Plan): void => {
  const types = [...plan.types.values()]
  const scoped = new Set<TypeSpec>()
  const needStream = new Set<TypeSpec>()
  const lookingUp = new Set<Format>()
  const holders = new Map<TypeSpec, Array<TypeSpec>>(types.map(({ spec }) => [spec, []]))
  for (const type of types) {
    const { spec, fields, params, endian } = type
    const seq = [...fields.values()].filter(({ attribute }) => attribute.role === "seq")
    const entries = entriesOf(plan.draft(spec), plan, type)
    const needsScope =
      // In a plain struct, fields after one that takes the rest would be a footer.
      seq.slice(0, -1).some((field) => plan.fieldTakesRest(field)) ||
      seq.some(({ parent }) => parent !== undefined) ||
      params.size > 0 ||
      endian !== undefined ||
      plan.located.has(spec) ||
      entries.some((entry) => entry.needsScope) ||
      groupsOf(entries).length > MAX_STEPS
    if (needsScope) scoped.add(spec)
    if (entries.some((entry) => entry.needsStream)) needStream.add(spec)
    if (plan.nested.has(spec)) scoped.add(spec.format.root)
    for (const above of lookedUpBy(plan, type)) {
      scoped.add(above)
      lookingUp.add(spec.format)
    }
    for (const held of [...fields.values()].flatMap(structsOf)) holders.get(held)!.push(spec)
  }
  const withHolders = (specs: Iterable<TypeSpec>, all: Set<TypeSpec>): void => {
    for (const spec of specs) all.add(spec)
    for (const spec of all) for (const holder of holders.get(spec)!) all.add(holder)
  }
  withHolders(scoped, plan.holdScoped)
  withHolders([...scoped, ...needStream], plan.needStream)
  // Where files import each other, a scope of the other file is what gives the inner one a root of its own.
  for (const spec of plan.holdScoped) {
    if (!lookingUp.has(spec.format)) continue
    for (const holder of holders.get(spec)!)
      if (holder.format !== spec.format && reachedFrom(spec.format).has(holder.format)) scoped.add(holder)
  }
  for (const spec of scoped) plan.scoped.add(spec)
}
