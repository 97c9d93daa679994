import type { Call, Expression } from "../expression/syntax.js"
import { KsyError } from "../KsyError.js"
import { type Attribute, callsOf, paramsOf, type Switch, type TypeSpec } from "../read/model.js"
import { type Case, type Element, type Field, type Holding, isFramed, type Typed } from "./checked.js"
import { check, type Context, type Program } from "./expressions.js"
import { binary, converted, expect, integerIn, passed } from "./operators.js"
import { resolveElement, typeOfElement, withEnum } from "./resolve.js"
import * as T from "./types.js"

const switchIn = ({ type }: Attribute): Switch<Call> | undefined =>
  type !== undefined && "on" in type ? type : undefined

const lacksDefault = (attribute: Attribute): boolean =>
  switchIn(attribute)?.cases.every(({ match }) => match !== undefined) ?? false

/** One for each case. Bytes that no case claims stay bytes. */
export const elementsOf = (type: TypeSpec, attribute: Attribute): Array<Element> => {
  const elements = callsOf(attribute).map((call) => resolveElement(type, attribute, call))
  if (attribute.value !== undefined || (elements.length > 0 && !(lacksDefault(attribute) && attribute.size)))
    return elements
  if (!isFramed(attribute) && attribute.contents === undefined) {
    throw new KsyError(attribute.place, `${attribute.id} needs a type, or size, size-eos or terminator`)
  }
  return [...elements, { kind: "bytes" }]
}

/** What one item of a stored attribute is. */
const itemOf = (type: TypeSpec, attribute: Attribute): Holding => {
  const types = elementsOf(type, attribute).map((element) => withEnum(type, typeOfElement(element), attribute.enum))
  const { size, terminator, padRight, process } = attribute
  const isWhole =
    typeof size === "object" && size.kind === "integer" && (terminator ?? padRight ?? process) === undefined
  const all = types.reduce(T.either)
  return {
    type: all.kind === "bytes" && isWhole && !attribute.contents ? { ...all, length: size.value } : all,
    optional: lacksDefault(attribute) && attribute.size === undefined
  }
}

export const storedHolding = (type: TypeSpec, attribute: Attribute): Holding => {
  const item = itemOf(type, attribute)
  const { repeat } = attribute
  const optional = attribute.if !== undefined
  if (repeat === undefined) return { type: item.type, optional: optional || item.optional! }
  return {
    type: { kind: "array", item: item.type, neverEmpty: repeat.kind === "until", gaps: item.optional! },
    optional
  }
}

export const checkValue = (context: Context, { value, enum: name }: Attribute): Typed => {
  const of = check(context, value!)
  if (name === undefined) return of
  const number = expect(of, T.byte, name.place)
  return { kind: "convert", of: number, type: withEnum(context.type, number.type, name) }
}

/** A case's expression, which must be comparable with what is switched on. */
export const checkMatch = (context: Context, on: Typed, given: Expression): Typed => {
  const match = check(context, given)
  binary("==", on, match, given.place)
  return match
}

const argsOf = (context: Context, element: Element, { args, path, place }: Call): Array<Typed> => {
  const params = element.kind === "struct" ? paramsOf(element.spec) : []
  if (args.length !== params.length) {
    throw new KsyError(place, `${path.join("::")} takes ${params.length} arguments, but has ${args.length}`)
  }
  const wanted = params.map((param) => context.program.holding((element as { spec: TypeSpec }).spec, param).type)
  return args.map((arg, k) => passed(check(context, arg), wanted[k], arg.place))
}

const processArgsOf = (context: Context, { path, args, place }: Call): Array<Typed> => {
  const name = path.join(".")
  const typed = args.map((arg) => check(context, arg))
  const wanted = name === "zlib" ? 0 : ["xor", "rol", "ror"].includes(name) ? 1 : undefined
  if (wanted === undefined) return typed
  if (args.length !== wanted) throw new KsyError(place, `${name} takes ${wanted} arguments, but has ${args.length}`)
  return typed.map((arg) =>
    name === "xor" && arg.type.kind === "bytes" ? arg : converted(expect(arg, T.byte, place), T.byte)
  )
}

export const checkAttribute = (
  program: Program,
  type: TypeSpec,
  attribute: Attribute,
  value: Typed | undefined
): Field => {
  const { repeat, valid, size, process } = attribute
  const outside: Context = { program, type }
  const inside: Context = { program, type, inRepeat: repeat !== undefined }
  const checked = (context: Context, given: Expression | undefined, wanted: T.Type): Typed | undefined =>
    given && expect(check(context, given), wanted, given.place)
  const amount = (context: Context, given: Expression | undefined): Typed | undefined => {
    const typed = checked(context, given, T.byte)
    const known = integerIn(typed) ?? 0n
    if (known < 0n || known >= 2n ** 48n) throw new KsyError(given!.place, `${known} is not from 0 to 2^48 - 1`)
    return typed
  }
  const choice = switchIn(attribute)
  const on = choice && check(inside, choice.on)
  const calls = callsOf(attribute)
  const cases = elementsOf(type, attribute).map((element, k): Case => {
    const given = choice?.cases[k]?.match
    if (element.kind === "string") program.noteEncoding(element.encoding, calls[k].place)
    return {
      match: given && checkMatch(inside, on!, given),
      element,
      args: k < calls.length ? argsOf(inside, element, calls[k]) : []
    }
  })
  const withItem: Context = { ...inside, item: value === undefined ? itemOf(type, attribute) : undefined }
  if (valid !== undefined && valid.condition === undefined && attribute.enum === undefined) {
    throw new KsyError(valid.place, "in-enum needs an enum")
  }
  if (process !== undefined && !isFramed(attribute))
    throw new KsyError(process.place, "a process needs size, size-eos or terminator")
  const parent = attribute.parent && check(inside, attribute.parent)
  if (parent !== undefined && !(parent.kind === "constant" && parent.value === false))
    expect(parent, T.structOf(), attribute.parent!.place)
  return {
    ...program.holding(type, attribute),
    attribute,
    on,
    cases,
    size: size === "eos" ? undefined : amount(inside, size),
    processArgs: process === undefined ? [] : processArgsOf(inside, process),
    if: checked(outside, attribute.if, T.boolean),
    count: repeat?.kind === "expr" ? amount(outside, repeat.count) : undefined,
    until: repeat?.kind === "until" ? checked(withItem, repeat.condition, T.boolean) : undefined,
    valid: checked(
      { ...withItem, alias: repeat === undefined ? attribute.id : undefined },
      valid?.condition,
      T.boolean
    ),
    parent,
    pos: amount(outside, attribute.pos),
    io: checked(outside, attribute.io, T.stream),
    value
  }
}
