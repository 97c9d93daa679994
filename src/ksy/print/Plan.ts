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
import type { Member, TypeSpec } from "../read/model.js"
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
  private readonly places = new Map<Member, number>()
  /** For a value instance, the place after which it can be worked out at once, or `undefined` if it is lazy. */
  private readonly eager = new Map<Member, number | undefined>()
  /** The first place in `seq` that reads a member of its own type. */
  private readonly firstUse = new Map<Member, number>()
  /** Some field gives its type another parent, or none. */
  private adopts = false
  private readonly rests = new Map<TypeSpec, boolean>()

  constructor(readonly types: ReadonlyMap<TypeSpec, CheckedType>) {
    this.bits = new BitLayout([...types.values()])
    for (const { spec, fields, endian } of types.values()) {
      if (endian !== undefined) this.note(spec, endian, 0)
      ;[...fields.values()].forEach((field, k) => {
        const isSeq = field.attribute.role === "seq"
        if (isSeq) this.places.set(field.attribute, k)
        const isChosen = field.cases.some(({ element }) => element.kind === "number" && element.endian === "chosen")
        if (isChosen && endian === undefined) this.nested.add(spec)
        for (const expression of expressionsOf(field)) this.note(spec, expression, isSeq ? k : Infinity)
        this.adopts ||= field.parent !== undefined
        if (field.parent?.type.kind === "struct") this.locate(field.parent)
      })
    }
  }

  private locate(of: Typed): void {
    if (of.type.kind !== "struct" || isOnChain(of)) return
    for (const spec of of.type.specs.length === 0 ? this.types.keys() : of.type.specs) this.located.add(spec)
  }

  private note(spec: TypeSpec, expression: Typed, place: number): void {
    for (const node of nodesIn(expression)) {
      if (node.kind === "parent" || node.kind === "root" || node.kind === "io") this.locate(node.of)
      if ((node.kind === "parent" || node.kind === "root") && spec.outer !== undefined) this.nested.add(spec)
      if (node.kind !== "member") continue
      if (node.of.kind === "self")
        this.firstUse.set(node.member, Math.min(this.firstUse.get(node.member) ?? place, place))
      else if (isOnChain(node.of) || (node.of.kind === "member" && node.of.member.role === "param"))
        this.seenFromBelow.add(node.member)
    }
  }

  /** Whether anything may read a value instance before its type has been read to the end. */
  isNeededEarly(member: Member): boolean {
    return this.firstUse.has(member) || this.seenFromBelow.has(member)
  }

  /** The first place in the `seq` of `holder` at which `type` may be read. */
  private firstPlaceOf(type: TypeSpec, holder: TypeSpec): number {
    const leadsThere = (field: Field): boolean => {
      const reached = new Set(structsOf(field))
      for (const spec of reached)
        for (const below of [...this.types.get(spec)!.fields.values()].flatMap(structsOf)) reached.add(below)
      return reached.has(type)
    }
    const placeOf = ({ attribute }: Field): number =>
      this.places.get(attribute) ?? (this.isNeededEarly(attribute) ? 0 : Infinity)
    return [...this.types.get(holder)!.fields.values()]
      .filter(leadsThere)
      .reduce((first, field) => Math.min(first, placeOf(field)), Infinity)
  }

  /** The place of the field that cannot be read without the value, if nothing could ask for it before. */
  private placeOfNeed(owner: TypeSpec, { attribute, type }: Field): number | undefined {
    const fields = [...this.types.get(owner)!.fields.values()]
    const isIt = (node: Typed | undefined): boolean =>
      node?.kind === "member" && node.member === attribute && node.of.kind === "self"
    const users = fields.filter((field) => expressionsOf(field).flatMap(nodesIn).some(isIt))
    const [first] = users
    if (first === undefined || users.some((user) => user.attribute.role !== "seq") || this.seenFromBelow.has(attribute))
      return undefined
    const always = first.if ?? first.count ?? (first.attribute.repeat ? undefined : (first.on ?? first.size))
    const isSure = isIt(always) || (!first.if && !first.attribute.repeat && isIt(first.size))
    const place = this.places.get(first.attribute)!
    return isSure && type.kind !== "bytes" && type.kind !== "array" && this.firstUse.get(attribute) === place
      ? place
      : undefined
  }

  private placeOfValue(owner: TypeSpec, own: Field): number | undefined {
    const { attribute, value, if: condition, type } = own
    if (isLinked(type)) return undefined
    const site = new Site(new Module(owner.format, false), this, owner, Infinity, false)
    const printer = new ExpressionPrinter(site)
    printer.loose(value!)
    if (condition !== undefined) printer.present(condition)
    const isThere = (above: readonly [TypeSpec, Member] | undefined): boolean =>
      above !== undefined && this.readyAfter(...above) < this.firstPlaceOf(owner, above[0])
    const mayBeEarly = site.needsScope && (owner.outer === undefined || this.adopts || ![...site.above].every(isThere))
    if (site.isFragile || mayBeEarly) {
      const place = this.types.get(owner)!.endian ? undefined : this.placeOfNeed(owner, own)
      const needsLater = [...site.members].some((member) => this.readyAfter(owner, member) >= place!)
      return place === undefined || needsLater ? undefined : place - 1
    }
    const ready = Math.max(-1, ...[...site.members].map((member) => this.readyAfter(owner, member)))
    const seq = [...this.types.get(owner)!.fields.values()].slice(0, ready + 1)
    // A type below, or a lazy instance, could ask for it before the fields that it needs are there.
    const asksEarly = (field: Field): boolean =>
      (this.seenFromBelow.has(attribute) && structsOf(field).length > 0) ||
      expressionsOf(field)
        .flatMap(nodesIn)
        .some((node) => node.kind === "member" && node.member === attribute)
    return seq.some(asksEarly) || (this.firstUse.get(attribute) === 0 && this.types.get(owner)!.endian)
      ? undefined
      : ready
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

  private takesRest(spec: TypeSpec): boolean {
    if (!this.rests.has(spec)) {
      this.rests.set(spec, true)
      this.rests.set(
        spec,
        [...this.types.get(spec)!.fields.values()].some((field) => this.fieldTakesRest(field))
      )
    }
    return this.rests.get(spec)!
  }
}
