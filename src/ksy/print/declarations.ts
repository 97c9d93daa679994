import type { CheckedType, Field } from "../check/checked.js"
import { typeOfElement, withEnum } from "../check/resolve.js"
import { integer } from "../check/types.js"
import type { EnumSpec, Member, TypeSpec } from "../read/model.js"
import { literal } from "./arithmetic.js"
import { comment, indented, lines, quoted } from "./code.js"
import { tagOf } from "./element.js"
import type { Module } from "./Module.js"
import { keyOf } from "./names.js"
import type { Plan } from "./Plan.js"

export const enumDeclaration = (module: Module, spec: EnumSpec): string => {
  const name = module.nameOf(spec)
  const members = [...spec.members].map(
    ([id, { value, doc }]) => `${comment(doc)}${id}: ${literal(value, integer(value).form).text}`
  )
  return `export const ${name} = ${lines("{", members, "}")}${module.ts(() => ` as const\nexport type ${name} = keyof typeof ${name}`)}`
}

const storedType = (module: Module, spec: TypeSpec, field: Field): string => {
  const { attribute, cases, on } = field
  const choices = cases.flatMap(({ element }) => {
    const type = module.typeOf(withEnum(spec, typeOfElement(element), attribute.enum))
    return on && element.kind === "struct"
      ? [`(${type} & { _tag: ${quoted(tagOf(field, element.spec))} })`]
      : type.split(" | ")
  })
  const all = new Set(cases.every(({ match }) => match !== undefined) ? [...choices, "undefined"] : choices)
  if (attribute.repeat === undefined && field.if !== undefined) all.add("undefined")
  const flat = [...all].join(" | ")
  const item = flat.length > 90 ? `\n${indented([...all].map((one) => `| ${one}`).join("\n"))}` : flat
  return attribute.repeat === undefined ? item : `Array<${item}>${field.if === undefined ? "" : " | undefined"}`
}

export const interfaceOf = (module: Module, plan: Plan, { spec, params, fields }: CheckedType): string => {
  const typeOf = (member: Member): string => {
    const field = fields.get(member)
    if (field === undefined) return module.typeOf(params.get(member)!)
    const type = field.value
      ? module.typeOf(field.type) + (field.optional ? " | undefined" : "")
      : storedType(module, spec, field)
    return plan.isLazy(spec, member) ? `Codec.Lazy<${type}>` : type
  }
  const isWorkedOut = (member: Member): boolean => member.role === "param" || member.value !== undefined
  const all = [...spec.members.values()]
  const members = all.map((member) =>
    `${comment(member.doc)}${isWorkedOut(member) ? "readonly " : ""}${keyOf(spec, member)}: ${typeOf(member)}`.replace(
      /: \n/,
      ":\n"
    )
  )
  const body = `{${members.length === 0 ? "" : `\n${indented(members.join("\n"))}\n`}}`
  // This is how `computed` marks a key as one that `Encodable` does not ask for.
  const marks = all.filter(isWorkedOut).map((member) => `{ readonly ${keyOf(spec, member)}?: unknown }`)
  const name = module.nameOf(spec)
  if (marks.length === 0) return `export interface ${name} ${body}`
  return `export type ${name} = ${body} & ${marks.join(marks.length > 2 ? " &\n  " : " & ")}`
}
