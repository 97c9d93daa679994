import { type CheckedType, type Element, type Field, isFramed, structsOf } from "../check/checked.js"
import { integerIn } from "../check/operators.js"
import type { Endian, TypeSpec } from "../read/model.js"

const bitsOf = ({ cases }: Field): Array<Element & { kind: "bits" }> =>
  cases.flatMap(({ element }) => (element.kind === "bits" ? [element] : []))

/** The types that read on in the stream of the field's own type. */
const inlineOf = (field: Field): Array<TypeSpec> => (isFramed(field.attribute) ? [] : structsOf(field))

/**
 * Where bit fields leave a byte unfinished, and in which order each type reads bits. Kaitai passes over the rest of a byte
 * before anything that is not a bit field, but bits run on from the end of a type into what follows it.
 */
export class BitLayout {
  /** The fields that have to start on the next byte. */
  readonly aligned: Set<Field> = new Set()
  /** Fields that end a run of bits in the other order than their type's. The rest of their byte goes in that order too. */
  readonly endsRun: Map<Field, Endian> = new Map()
  private readonly entersMidByte = new Set<TypeSpec>()
  readonly endsMidByte: Set<TypeSpec> = new Set()
  private readonly lowFirst = new Set<TypeSpec>()
  /** It has a bit field somewhere that counts on the high bit coming first. */
  private readonly needsHighFirst = new Set<TypeSpec>()

  constructor(types: ReadonlyArray<CheckedType>) {
    const sets = [this.entersMidByte, this.endsMidByte, this.lowFirst, this.needsHighFirst]
    const found = (): number => sets.reduce((sum, { size }) => sum + size, 0)
    for (let before = -1; before < found();) {
      before = found()
      // Most of what is found spreads from a type to its holders or to its children, so both directions take turns.
      for (const type of [...types, ...types.toReversed()]) this.visit(type)
    }
  }

  orderOf(type: TypeSpec): Endian {
    return this.lowFirst.has(type) ? "le" : "be"
  }

  /** The order that an instance is read in, as it starts on a byte of its own. */
  orderOfInstance(field: Field): Endian {
    const repeatsLowFirst = field.attribute.repeat && inlineOf(field).some((spec) => this.lowFirst.has(spec))
    return bitsOf(field)[0]?.order ?? (repeatsLowFirst ? "le" : "be")
  }

  /** Whether a field that starts on a byte may end inside one. */
  leavesBits(field: Field): boolean {
    return (
      bitsOf(field).some(({ bits }) => bits % 8 !== 0) || inlineOf(field).some((spec) => this.endsMidByte.has(spec))
    )
  }

  needsMsbFirst(type: TypeSpec): boolean {
    return this.needsHighFirst.has(type) && !this.lowFirst.has(type)
  }

  private visit({ spec, fields }: CheckedType): void {
    const stored = [...fields.values()].filter(({ value }) => value === undefined)
    const seq = stored.filter(({ attribute }) => attribute.role === "seq")
    const runsOn = (child: TypeSpec): boolean => this.lowFirst.has(child) && this.endsMidByte.has(child)
    const order = seq.flatMap(bitsOf)[0]?.order
    if (order === "le" || (order === undefined && seq.flatMap(inlineOf).some(runsOn))) this.lowFirst.add(spec)
    if (order === "be" || seq.flatMap(structsOf).some((child) => this.needsMsbFirst(child)))
      this.needsHighFirst.add(spec)
    for (const child of stored.filter(({ attribute }) => attribute.repeat).flatMap(inlineOf)) {
      if (this.endsMidByte.has(child)) this.entersMidByte.add(child)
    }
    /** The bit offset in the byte, where it is known. */
    let offset: number | undefined = this.entersMidByte.has(spec) ? undefined : 0
    let previous: Endian | undefined
    for (const [place, field] of seq.entries()) {
      const [bits] = bitsOf(field)
      const isBits = bits !== undefined && field.on === undefined
      const children = inlineOf(field)
      const goesOn = isBits
        ? (previous ?? bits.order) === bits.order
        : previous === undefined && children.length === field.cases.length
      if (offset !== 0 && (!goesOn || this.aligned.has(field))) {
        this.aligned.add(field)
        offset = 0
      }
      if (offset !== 0) for (const child of children) this.entersMidByte.add(child)
      const count = field.attribute.repeat === undefined ? 1n : integerIn(field.count)
      const isCertain = field.if === undefined && count !== undefined && field.on === undefined
      if (isBits && isCertain)
        offset = offset === undefined ? undefined : Number((BigInt(offset) + count * BigInt(bits.bits)) % 8n)
      else if (bitsOf(field).some((one) => one.bits % 8 !== 0) || children.some((child) => this.endsMidByte.has(child)))
        offset = undefined
      else if (offset !== 0 && !isBits) offset = isCertain && count > 0n ? 0 : undefined
      previous = isBits ? bits.order : undefined
      const next = seq.at(place + 1)
      const endsRun = next === undefined || next.on !== undefined || bitsOf(next)[0]?.order !== previous
      const other = bitsOf(field).find((one) => one.order !== order)?.order
      if (other !== undefined && offset !== 0 && endsRun) {
        this.endsRun.set(field, other)
        offset = 0
      }
    }
    if (offset !== 0) this.endsMidByte.add(spec)
  }
}
