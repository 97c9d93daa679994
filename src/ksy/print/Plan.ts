import {
  type CheckedType,
  expressionsOf,
  type Field,
  isFramed,
  nodesIn,
  structsOf,
  type Typed
} from "../check/checked.js"
import { isLinked } from "../check/types.js"
import type { Format, Member, TypeSpec } from "../read/model.js"
import { BitLayout } from "./bits.js"
import { ExpressionPrinter, isOnChain } from "./expression.js"
import { Module } from "./Module.js"
import { Site, type Timing } from "./Site.js"

/** What the printer decides once for all the files of an import. */
export class Plan implements Timing {
  readonly bits: BitLayout
  /** Types whose scope an expression looks up by their value. */
  readonly located: Set<TypeSpec> = new Set()
  /** Types that look at `_parent` or `_root`, or take their byte order from there. */
  readonly nested: Set<TypeSpec> = new Set()
  /** Members that are read from below, and so maybe while their own type is half read. */
  readonly seenFromBelow: Set<Member> = new Set()
  /** Types that need `Ksy.struct`. The others are plain structs. */
  readonly scoped: Set<TypeSpec> = new Set()
  /** Types that are or hold one of those. */
  readonly holdScoped: Set<TypeSpec> = new Set()
  /** Types in which something has to know where their stream ends, so that only a substream can be their region. */
  readonly needStream: Set<TypeSpec> = new Set()
  private readonly places = new Map<Member, number>()
  /** For a value instance, the place after which it can be worked out at once, or `undefined` if it is lazy. */
  private readonly eager = new Map<Member, number | undefined>()
  /** The fields of its own type that read a member, in their order. The choice of byte order is `undefined`. */
  private readonly users = new Map<Member, Array<Field | undefined>>()
  private readonly firstPlaces = new Map<TypeSpec, Map<TypeSpec, number>>()
  private readonly drafts = new Map<Format, Module>()
  /** Some field gives its type another parent, or none. */
  private adopts = false
  private rests: Set<TypeSpec> | undefined = undefined

  constructor(readonly types: ReadonlyMap<TypeSpec, CheckedType>) {
    this.bits = new BitLayout([...types.values()])
    for (const { spec, fields, endian } of types.values()) {
      if (endian !== undefined) this.note(spec, endian, undefined)
      ;[...fields.values()].forEach((field, k) => {
        const isSeq = field.attribute.role === "seq"
        if (isSeq) this.places.set(field.attribute, k)
        const isChosen = field.cases.some(({ element }) => element.kind === "number" && element.endian === "chosen")
        if (isChosen && endian === undefined) this.nested.add(spec)
        for (const expression of expressionsOf(field)) this.note(spec, expression, field)
        this.adopts ||= field.parent !== undefined
        if (field.parent?.type.kind === "struct") this.locate(field.parent)
      })
    }
  }

  private locate(of: Typed): void {
    if (of.type.kind !== "struct" || isOnChain(of)) return
    for (const spec of of.type.specs.length === 0 ? this.types.keys() : of.type.specs) this.located.add(spec)
  }

  private note(spec: TypeSpec, expression: Typed, user: Field | undefined): void {
    for (const node of nodesIn(expression)) {
      if (node.kind === "parent" || node.kind === "root" || node.kind === "io") this.locate(node.of)
      if ((node.kind === "parent" || node.kind === "root") && spec.outer !== undefined) this.nested.add(spec)
      if (node.kind !== "member") continue
      if (node.of.kind === "self")
        (this.users.get(node.member) ?? this.users.set(node.member, []).get(node.member)!).push(user)
      else if (isOnChain(node.of) || (node.of.kind === "member" && node.of.member.role === "param"))
        this.seenFromBelow.add(node.member)
    }
  }

  /** Whether anything may read a value instance before its type has been read to the end. */
  isNeededEarly(member: Member): boolean {
    return this.users.has(member) || this.seenFromBelow.has(member)
  }

  /** The first place in the `seq` of `holder` at which `type` may be read. */
  private firstPlaceOf(type: TypeSpec, holder: TypeSpec): number {
    if (!this.firstPlaces.has(holder)) {
      const placeOf = ({ attribute }: Field): number =>
        this.places.get(attribute) ?? (this.isNeededEarly(attribute) ? 0 : Infinity)
      const found = new Map<TypeSpec, number>()
      for (const field of this.fieldsOf(holder).sort((a, b) => placeOf(a) - placeOf(b) || 0)) {
        const reached = structsOf(field)
        for (const spec of reached) {
          if (found.has(spec)) continue
          found.set(spec, placeOf(field))
          for (const below of this.fieldsOf(spec).flatMap(structsOf)) reached.push(below)
        }
      }
      this.firstPlaces.set(holder, found)
    }
    return this.firstPlaces.get(holder)!.get(type) ?? Infinity
  }

  private fieldsOf(type: TypeSpec): Array<Field> {
    return [...this.types.get(type)!.fields.values()]
  }

  /** The place of the field that cannot be read without the value, if nothing could ask for it before. */
  private placeOfNeed({ attribute, type }: Field): number | undefined {
    const users = this.users.get(attribute) ?? []
    const [first] = users
    if (first === undefined || users.some((user) => user?.attribute.role !== "seq")) return undefined
    if (this.seenFromBelow.has(attribute) || type.kind === "bytes" || type.kind === "array") return undefined
    const sure = first.if ? [first.if] : first.attribute.repeat ? [first.count] : [first.on, first.size]
    const isIt = (node: Typed | undefined): boolean =>
      node?.kind === "member" && node.member === attribute && node.of.kind === "self"
    return sure.some(isIt) ? this.places.get(first.attribute) : undefined
  }

  /** The place after which a value instance can be worked out at once, or `undefined` if it has to be lazy. */
  private placeOfValue(owner: TypeSpec, field: Field): number | undefined {
    const { attribute, value, if: condition, type } = field
    if (isLinked(type)) return undefined
    const site = new Site(this.draft(owner), this, owner, Infinity, false)
    const printer = new ExpressionPrinter(site)
    printer.loose(value!)
    if (condition !== undefined) printer.present(condition)
    const ready = [...site.members].reduce((last, member) => Math.max(last, this.readyAfter(owner, member)), -1)
    const isThere = (above: readonly [TypeSpec, Member] | undefined): boolean =>
      above !== undefined && this.readyAfter(...above) < this.firstPlaceOf(owner, above[0])
    const seesEnough = !site.needsScope || (owner.outer !== undefined && !this.adopts && [...site.above].every(isThere))
    if (site.isFragile || !seesEnough) {
      const place = this.placeOfNeed(field) ?? -1
      // Just before that field, and so after the other values, which a lazy instance in it may read.
      return place > ready ? place - 0.5 : undefined
    }
    const asksEarly = (user: Field | undefined): boolean =>
      user === undefined || (this.places.get(user.attribute) ?? Infinity) <= ready
    if (this.users.get(attribute)?.some(asksEarly)) return undefined
    const below = this.seenFromBelow.has(attribute) ? this.fieldsOf(owner).slice(0, ready + 1) : []
    return below.some((earlier) => structsOf(earlier).length > 0) ? undefined : ready
  }

  /** A module whose code is thrown away, for finding out what that code would need. */
  draft({ format }: TypeSpec): Module {
    return this.drafts.get(format) ?? this.drafts.set(format, new Module(format, false)).get(format)!
  }

  isLazy(owner: TypeSpec, member: Member): boolean {
    if (member.role !== "instance") return false
    if (member.value === undefined) return true
    if (!this.eager.has(member)) {
      // One that depends on itself meets this entry.
      this.eager.set(member, undefined)
      this.eager.set(member, this.placeOfValue(owner, this.types.get(owner)!.fields.get(member)!))
    }
    return this.eager.get(member) === undefined
  }

  readyAfter(owner: TypeSpec, member: Member): number {
    return this.places.get(member) ?? (this.isLazy(owner, member) ? -1 : (this.eager.get(member) ?? -1))
  }

  /** Whether one item of the field may take all that is left of its stream. */
  itemTakesRest(field: Field): boolean {
    const { attribute } = field
    return attribute.size === "eos" || (!isFramed(attribute) && structsOf(field).some((spec) => this.takesRest(spec)))
  }

  fieldTakesRest(field: Field): boolean {
    return field.attribute.role === "seq" && (field.attribute.repeat?.kind === "eos" || this.itemTakesRest(field))
  }

  /** Whether the library's own region will do: the type reads every bit of it, and asks nothing about it. */
  fillsPlainly(spec: TypeSpec): boolean {
    const last = this.fieldsOf(spec).findLast(({ attribute }) => attribute.role === "seq")
    if (last === undefined || last.if !== undefined || this.needStream.has(spec) || this.bits.endsMidByte.has(spec))
      return false
    return last.attribute.size === "eos" || last.attribute.repeat?.kind === "eos"
  }

  private takesRest(spec: TypeSpec): boolean {
    if (this.rests === undefined) {
      const rests = (this.rests = new Set())
      for (let before = -1; before < rests.size;) {
        before = rests.size
        for (const type of [...this.types.keys(), ...[...this.types.keys()].reverse()])
          if (this.fieldsOf(type).some((field) => this.fieldTakesRest(field))) rests.add(type)
      }
    }
    return this.rests.has(spec)
  }
}
