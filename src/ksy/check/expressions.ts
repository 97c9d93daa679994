import type { Expression } from "../expression/syntax.js"
import { KsyError, type Place } from "../KsyError.js"
import { limits } from "../limits.js"
import type { Member, TypeSpec } from "../read/model.js"
import type { Encoding, Holding, Typed } from "./checked.js"
import { at, method } from "./methods.js"
import { binary, cast, choice, constant, expect, list, unary } from "./operators.js"
import { resolveEncoding, resolveEnum, resolveTypeName } from "./resolve.js"
import * as T from "./types.js"

/** What an expression has to ask about the rest of the program. */
export interface Program {
  depth: number
  holding(owner: TypeSpec, member: Member): Holding
  parentOf(type: TypeSpec): T.Type
  bitsOfType(from: TypeSpec, path: ReadonlyArray<string>, place: Place): bigint
  bitsOf(owner: TypeSpec, member: Member | undefined, place: Place): bigint
  noteEncoding(encoding: Encoding, place: Place): void
}

export interface Context {
  readonly program: Program
  readonly type: TypeSpec
  readonly inRepeat?: boolean
  /** What `_` is. */
  readonly item?: Holding | undefined
  /** Another name for `_`: a field is not in its struct yet while it is checked. */
  readonly alias?: string | undefined
}

const inBytes = (bits: bigint): Typed => constant((bits + 7n) / 8n)

const onlyType = ({ type }: Typed): TypeSpec | undefined =>
  type.kind === "struct" && type.specs.length === 1 ? type.specs[0] : undefined

const memberOf = ({ program }: Context, of: Typed, name: string, place: Place): Typed => {
  const owner = onlyType(of)
  if (name === "_io") return { kind: "io", of, type: T.stream }
  const specs = of.type.kind === "struct" ? of.type.specs : []
  if (name === "_parent" || name === "_root") {
    const types = specs.map((spec) => (name === "_root" ? T.structOf(spec.format.root) : program.parentOf(spec)))
    return {
      kind: name === "_root" ? "root" : "parent",
      of,
      type: types.length === 0 ? T.structOf() : types.reduce(T.either)
    }
  }
  if (owner === undefined) {
    const what = of.kind === "parent" ? "_parent is not of one known type" : "this is one of several types"
    throw new KsyError(place, `${what}, so it has no "${name}". Say which with .as<…>`)
  }

  if (name === "_sizeof") return inBytes(program.bitsOf(owner, undefined, place))
  const member = owner.members.get(name)
  if (member === undefined) throw new KsyError(place, `the type ${owner.id} has no "${name}"`)
  const { type, optional = false } = program.holding(owner, member)
  return { kind: "member", of, owner, member, type, optional }
}

const nameOf = (context: Context, name: string, place: Place): Typed => {
  if (name === "_" || name === context.alias) {
    if (context.item === undefined) throw new KsyError(place, "_ has a value only in repeat-until and valid")
    return { kind: "item", ...context.item }
  }
  if (name !== "_index") return memberOf(context, { kind: "self", type: T.structOf(context.type) }, name, place)
  if (!context.inRepeat) throw new KsyError(place, "_index has a value only in a repeat")
  return { kind: "index", type: T.count }
}

const accessed = (context: Context, { of: given, name, args, place }: Expression & { kind: "member" }): Typed => {
  const of = check(context, given)
  if (name === "_sizeof" && of.kind === "member") return inBytes(context.program.bitsOf(of.owner, of.member, place))
  if (of.type.kind === "unknown" && /^_(io|parent|root)$/.test(name))
    return memberOf(context, cast(of, T.structOf(), place), name, place)
  if (of.type.kind === "struct") {
    if (args.length > 0) throw new KsyError(place, `${name} takes no arguments`)
    return memberOf(context, of, name, place)
  }
  if (of.type.kind !== "bytes" || name !== "to_s")
    return method(
      of,
      name,
      args.map((arg) => check(context, arg)),
      place
    )
  if (args.length !== 1 || args[0].kind !== "string")
    throw new KsyError(place, "to_s takes the name of an encoding, in quotes")
  const encoding = resolveEncoding(args[0].value)
  context.program.noteEncoding(encoding, args[0].place)
  return { kind: "decode", of, encoding, type: T.string }
}

const typedOf = (context: Context, node: Expression): Typed => {
  const { place } = node
  const sub = (operand: Expression): Typed => check(context, operand)
  switch (node.kind) {
    case "name":
      return nameOf(context, node.name, place)
    case "member":
      return accessed(context, node)
    case "enumMember": {
      const spec = resolveEnum(context.type, node.path, place)
      const member = spec.members.get(node.name)
      if (member === undefined) throw new KsyError(place, `the enum ${spec.id} has no "${node.name}"`)
      return { kind: "constant", value: node.name, type: { kind: "enum", spec, raw: T.integer(member.value) } }
    }
    case "interpolation": {
      const items = node.parts.map((part) => {
        const item = sub(part)
        return item.type.kind === "integer" ? item : expect(item, T.string, part.place)
      })
      return { kind: "interpolation", items, type: T.string }
    }
    case "list":
      return list(node.items.map(sub))
    case "index":
      return at(sub(node.of), sub(node.index), place)
    case "cast":
      return cast(sub(node.of), resolveTypeName(context.type, node.to), place)
    case "sizeof": {
      const bits = context.program.bitsOfType(context.type, node.of.path, node.of.place)
      return node.inBits ? constant(bits) : inBytes(bits)
    }
    case "unary":
      return unary(node.operator, sub(node.of), place)
    case "binary":
      return binary(node.operator, sub(node.left), sub(node.right), place)
    case "choice":
      return choice(expect(sub(node.condition), T.boolean, place), sub(node.yes), sub(node.no), place)
    default:
      return constant(node.value)
  }
}

export const check = (context: Context, node: Expression): Typed => {
  const { program } = context
  if (++program.depth > limits.expressionDepth) {
    throw new KsyError(node.place, `with the instances that it needs, this is more than ${limits.expressionDepth} deep`)
  }
  const typed = typedOf(context, node)
  program.depth--
  return typed
}
