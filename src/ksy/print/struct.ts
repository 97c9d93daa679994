import { type CheckedType, type Field } from "../check/checked.js"
import { isLinked, structOf } from "../check/types.js"
import { type Endian, fullName, type Member, type TypeSpec } from "../read/model.js"
import { arrow, call, comment, lines, object, quoted } from "./code.js"
import { interfaceOf } from "./declarations.js"
import { fieldCodec } from "./field.js"
import type { Module } from "./Module.js"
import { keyOf, variableFor } from "./names.js"
import { Owner } from "./Owner.js"
import type { Plan } from "./Plan.js"

interface Entry {
  readonly member: Member | undefined
  readonly code: string
  /** The fields whose Refs it uses. */
  readonly needs: ReadonlyArray<Member>
  readonly needsScope: boolean
  readonly needsStream: boolean
  readonly keeps: boolean
}

/** The order in which the fields are worked out. A value that others may ask for comes as early as it can. */
const inOrder = (plan: Plan, { spec, fields }: CheckedType): Array<Field> => {
  const all = [...fields.values()]
  const needsOf = (field: Field): Array<Field> => {
    const owner = new Owner(plan.draft(spec), plan, spec, Infinity)
    fieldCodec(owner, field)
    return owner.members.flatMap((member) => (member.role === "instance" ? [fields.get(member)!] : []))
  }
  const ordered = new Set<Field>()
  const add = (field: Field): void => {
    if (field.value !== undefined && !ordered.has(field) && !plan.isLazy(spec, field.attribute))
      needsOf(field).forEach(add)
    ordered.add(field)
  }
  const early = all
    .filter(({ attribute }) => attribute.value && !plan.isLazy(spec, attribute) && plan.isNeededEarly(attribute))
    .sort((a, b) => plan.readyAfter(spec, a.attribute) - plan.readyAfter(spec, b.attribute))
  let next = 0
  all.forEach((field, place) => {
    while (
      field.attribute.role === "seq" &&
      next < early.length &&
      plan.readyAfter(spec, early[next].attribute) < place
    )
      add(early[next++])
    add(field)
  })
  return [...ordered]
}

export const entriesOf = (module: Module, plan: Plan, type: CheckedType): Array<Entry> => {
  let aligns = 0
  const aligning = (order?: Endian): Entry => {
    const key = `_align${++aligns}`
    const kept = call(module.ksy("substream"), object(["inline: true", `keepAs: ${quoted(key)}`]), "Codec.align()")
    const code = `${key}: ${order === undefined ? kept : call(module.ksy("inBitOrder"), quoted(order), kept)}`
    return { member: undefined, code, needs: [], needsScope: false, needsStream: false, keeps: true }
  }
  return inOrder(plan, type).flatMap((field): Array<Entry> => {
    const { attribute } = field
    const owner = new Owner(
      module,
      plan,
      type.spec,
      attribute.role === "seq" ? plan.readyAfter(type.spec, attribute) : Infinity
    )
    const code = `${keyOf(type.spec, attribute)}: ${fieldCodec(owner, field)}`
    const { members: needs, needsScope, needsStream, keeps } = owner
    const entry = { member: attribute, code, needs, needsScope, needsStream, keeps }
    const order = plan.bits.endsRun.get(field)
    return [
      ...(plan.bits.aligned.has(field) ? [aligning()] : []),
      entry,
      ...(order === undefined ? [] : [aligning(order)])
    ]
  })
}

/** The fields of `struct`, and then of each `extend`. */
export const groupsOf = (entries: ReadonlyArray<Entry>): Array<Array<Entry>> => {
  const groups: Array<Array<Entry>> = [[]]
  const latest = new Set<Member | undefined>()
  for (const entry of entries) {
    if (entry.needs.some((member) => latest.has(member))) {
      groups.push([])
      latest.clear()
    }
    groups.at(-1)!.push(entry)
    latest.add(entry.member)
  }
  return groups
}

const plainStruct = (module: Module, plan: Plan, spec: TypeSpec, entries: ReadonlyArray<Entry>): string => {
  const groups = groupsOf(entries)
  const fields = (group: ReadonlyArray<Entry>): string =>
    lines(
      "{",
      group.map(({ code }) => code),
      "}"
    )
  const steps = groups.slice(1).map((group) => {
    const keys = [...new Set(group.flatMap(({ needs }) => needs))].map((member) => keyOf(spec, member))
    const refs = keys.map((key) => (variableFor(key) === key ? key : `${key}: ${variableFor(key)}`))
    return call("Codec.extend", arrow(`{ ${refs.join(", ")} }`, fields(group)))
  })
  const code = call("Codec.struct", fields(groups[0])) + (steps.length === 0 ? "" : lines(".pipe(", steps, ")"))
  const keeps = entries.some((entry) => entry.keeps)
  if (!keeps && !plan.holdScoped.has(spec)) return code
  return call(module.ksy("substream"), object(["inline: true", ...(keeps ? ["keep: true"] : [])]), code)
}

const scopedStruct = (
  module: Module,
  plan: Plan,
  { spec, params, endian }: CheckedType,
  entries: ReadonlyArray<Entry>,
  types: string
): string => {
  const owner = new Owner(module, plan, spec, 0)
  const options = [
    endian && `endian: ${owner.lambda(owner.present(endian))}`,
    params.size > 0 && plan.bits.orderOf(spec) === "le" && "lsbFirst: true",
    plan.nested.has(spec) && "nested: true",
    plan.located.has(spec) && "located: true",
    entries.some((entry) => entry.keeps) && "keep: true"
  ].filter((option) => typeof option === "string")
  const shown = [...params].map(([param, type]) => `${keyOf(spec, param)}: "${isLinked(type) ? "hidden" : "shown"}"`)
  return call(
    module.ksy(params.size === 0 ? "struct" : "structWith") + module.ts(() => `<${types}>`),
    quoted(fullName(spec)),
    params.size === 0 ? undefined : object(shown),
    lines(
      "{",
      entries.map(({ code }) => code),
      "}"
    ),
    options.length === 0 ? undefined : object(options)
  )
}

/** A type's interface and its codec. */
export const structDeclaration = (module: Module, plan: Plan, type: CheckedType): string => {
  const { spec, params } = type
  const name = module.nameOf(spec)
  const entries = entriesOf(module, plan, type)
  const types =
    params.size === 0 ? name : `${name}, ${[...params.keys()].map((param) => quoted(keyOf(spec, param))).join(" | ")}`
  let code = plan.scoped.has(spec)
    ? scopedStruct(module, plan, type, entries, types)
    : plainStruct(module, plan, spec, entries)
  if (plan.bits.orderOf(spec) === "le" && params.size === 0) code += ".pipe(Codec.lsbFirst)"
  module.defined.add(spec)
  const scope = (): string =>
    [structOf(spec), type.parent, structOf(spec.format.root)].map((one) => module.typeOf(one)).join(", ")
  return (
    module.ts(() => `${comment(spec.doc)}${interfaceOf(module, plan, type)}\n\n`) +
    module.ts(() =>
      module.scopeTypes.has(spec) ? `type ${module.scopeTypeOf(spec)} = Ksy.Scope<${scope()}>\n\n` : ""
    ) +
    `${module.typed ? "" : comment(spec.doc)}export const ${name}${module.ts(() => `: ${params.size === 0 ? "Codec.Codec" : "Ksy.WithParams"}<${types}>`)} = ${code}`
  )
}
