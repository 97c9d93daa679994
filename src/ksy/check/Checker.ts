import { KsyError, located, type Place } from "../KsyError.js"
import {
  type Attribute,
  attributesOf,
  type Format,
  type Member,
  paramsOf,
  typesIn,
  type TypeSpec
} from "../read/model.js"
import { checkAttribute, checkMatch, checkValue, elementsOf, storedHolding } from "./attributes.js"
import type { CheckedType, Element, Encoding, Holding, Typed } from "./checked.js"
import { check, type Program } from "./expressions.js"
import { binary, constant, converted, integerIn } from "./operators.js"
import { primitiveOf, resolveType, resolveTypeName, withEnum } from "./resolve.js"
import * as T from "./types.js"

type Use = readonly [user: TypeSpec, attribute: Attribute]

/** Answers what expressions ask about each other, and keeps the answers. */
class Checker implements Program {
  depth = 0
  readonly warnings = new Set<string>()
  private readonly values = new Map<Member, Typed>()
  private readonly parents = new Map<TypeSpec, T.Type>()
  private readonly sizes = new Map<TypeSpec, bigint>()
  /** What is being worked out, so that a circle is noticed. */
  private readonly busy = new Set<object>()
  private readonly sizing = new Set<TypeSpec>()
  private readonly recurring = new Set<Attribute>()
  private readonly uses = new Map<TypeSpec, Array<Use>>()

  constructor(types: ReadonlyArray<TypeSpec>) {
    for (const type of types) this.uses.set(type, [])
    for (const user of types) {
      for (const attribute of attributesOf(user)) {
        for (const element of elementsOf(user, attribute)) {
          if (element.kind === "struct" && element.spec.format === user.format)
            this.uses.get(element.spec)!.push([user, attribute])
        }
      }
    }
  }

  private once<K extends object, A>(known: Map<K, A>, key: K, work: () => A, inCircle: () => A): A {
    if (known.has(key)) return known.get(key)!
    if (this.busy.has(key)) return inCircle()
    this.busy.add(key)
    known.set(key, work())
    this.busy.delete(key)
    return known.get(key)!
  }

  private valueOf(type: TypeSpec, attribute: Attribute): Typed {
    const value = attribute.value!
    const declared = value.kind === "cast" ? resolveTypeName(type, value.to) : undefined
    const work = (): Typed => {
      const typed = checkValue({ program: this, type }, attribute)
      // Those who have asked meanwhile were told the type of the cast.
      return this.recurring.has(attribute) ? converted(typed, declared!) : typed
    }
    return this.once(this.values, attribute, work, () => {
      if (declared === undefined || attribute.enum !== undefined) {
        throw new KsyError(attribute.place, `the type of ${attribute.id} depends on itself. Give it with (…).as<…>`)
      }
      this.recurring.add(attribute)
      return { kind: "self", type: declared }
    })
  }

  holding(owner: TypeSpec, member: Member): Holding {
    if (member.role === "param") {
      return { type: withEnum(owner, member.type ? resolveTypeName(owner, member.type) : T.bytes, member.enum) }
    }
    if (member.value === undefined) return storedHolding(owner, member)
    const { type, optional } = this.valueOf(owner, member)
    return { type, optional: optional === true || member.if !== undefined }
  }

  parentOf(type: TypeSpec): T.Type {
    const given = ([user, { parent, repeat }]: Use): Array<T.Type> => {
      if (parent === undefined) return [T.structOf(user)]
      if (parent.kind === "boolean") return []
      // A type that hands its own parent on to itself adds nothing new.
      if (user === type && parent.kind === "name" && parent.name === "_parent") return []
      return [check({ program: this, type: user, inRepeat: repeat !== undefined }, parent).type]
    }
    const work = (): T.Type => {
      const types = this.uses.get(type)!.flatMap(given)
      return types.length === 0 || types.some(({ kind }) => kind !== "struct") ? T.structOf() : types.reduce(T.either)
    }
    return this.once(this.parents, type, work, T.structOf)
  }

  private bitsOfElement(element: Element, place: Place): bigint | undefined {
    if (element.kind === "struct") return this.bitsOf(element.spec, undefined, place)
    return element.kind === "bits"
      ? BigInt(element.bits)
      : element.kind === "number"
        ? BigInt(element.bytes * 8)
        : undefined
  }

  bitsOfType(from: TypeSpec, path: ReadonlyArray<string>, place: Place): bigint {
    return this.bitsOfElement(
      primitiveOf(from, path.join("::"), place) ?? { kind: "struct", spec: resolveType(from, path, place) },
      place
    )!
  }

  bitsOf(owner: TypeSpec, member: Member | undefined, place: Place): bigint {
    const varies = (): never => {
      throw new KsyError(place, `the size of ${(member ?? owner).id} is not fixed`)
    }
    if (member === undefined) {
      const add = (bits: bigint, field: Attribute): bigint => {
        const isBits = elementsOf(owner, field)[0].kind === "bits"
        return (isBits ? bits : (bits + 7n) & ~7n) + this.bitsOf(owner, field, place)
      }
      const seq = attributesOf(owner).filter(({ role }) => role === "seq")
      if (this.sizing.has(owner)) varies()
      this.sizing.add(owner)
      if (!this.sizes.has(owner)) this.sizes.set(owner, seq.reduce(add, 0n))
      this.sizing.delete(owner)
      return this.sizes.get(owner)!
    }
    if (member.role === "param" || member.value || member.if || member.size === "eos") return varies()
    const fixed = (given: NonNullable<Attribute["pos"]>): bigint =>
      integerIn(check({ program: this, type: owner }, given)) ?? varies()
    const { size, contents, repeat } = member
    const each = (element: Element): bigint =>
      (member.terminator ? undefined : this.bitsOfElement(element, place)) ?? varies()
    const sizes = contents
      ? [BigInt(contents.length * 8)]
      : size
        ? [fixed(size) * 8n]
        : elementsOf(owner, member).map(each)
    if (new Set(sizes).size > 1) varies()
    return sizes[0] * (repeat === undefined ? 1n : repeat.kind === "expr" ? fixed(repeat.count) : varies())
  }

  noteEncoding({ kind, name }: Encoding, place: Place): void {
    if (kind === "unknown")
      this.warn(place, `the encoding ${JSON.stringify(name)} is not known, so this can be neither read nor written`)
  }

  private warn(place: Place, problem: string): void {
    this.warnings.add(located(place, `warning: ${problem}`))
  }

  private endianOf(type: TypeSpec): Typed | undefined {
    if (typeof type.endian !== "object") return undefined
    const context = { program: this, type }
    const { cases } = type.endian
    if (cases.length > 100) throw new KsyError(type.place, "the byte order has more than 100 cases")
    const on = check(context, type.endian.on)
    return cases.reduceRight(
      (no, { match, result }): Typed => {
        if (match === undefined) return no
        const condition = binary("==", on, checkMatch(context, on, match), match.place)
        return { kind: "choice", condition, yes: constant(result), no, type: T.string }
      },
      constant(cases.find(({ match }) => match === undefined)?.result ?? "unknown")
    )
  }

  checkType(spec: TypeSpec): CheckedType {
    const fields = attributesOf(spec).map((attribute) => {
      const name = attribute.process?.path.join(".")
      if (name !== undefined && !["xor", "rol", "ror", "zlib"].includes(name)) {
        this.warn(
          attribute.process!.place,
          `supply the process ${name} with defineProcess. Without its encode function, this cannot be written`
        )
      }
      return [
        attribute,
        checkAttribute(this, spec, attribute, attribute.value && this.valueOf(spec, attribute))
      ] as const
    })
    return {
      spec,
      params: new Map(paramsOf(spec).map((param) => [param, this.holding(spec, param).type])),
      fields: new Map(fields),
      endian: this.endianOf(spec),
      parent: this.parentOf(spec)
    }
  }
}

export interface Checked {
  readonly types: ReadonlyMap<TypeSpec, CheckedType>
  readonly warnings: ReadonlyArray<string>
}

export const checkFormats = (formats: ReadonlyArray<Format>): Checked => {
  const specs = formats.flatMap(({ root }) => typesIn(root))
  const checker = new Checker(specs)
  const types = new Map(specs.map((spec) => [spec, checker.checkType(spec)]))
  return { types, warnings: [...checker.warnings] }
}
