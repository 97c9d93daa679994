import { type Case, type Field, type Typed } from "../check/checked.js"
import { binary } from "../check/operators.js"
import type { Endian } from "../read/model.js"
import { array, arrow, call, lines, object, quoted } from "./code.js"
import { contentsCodec, elementCodec } from "./element.js"
import { framed } from "./framing.js"
import { keyOf } from "./names.js"
import type { Owner, Printed } from "./Owner.js"
import { atLeast, CHOICE } from "./precedence.js"

const switchCodec = (owner: Owner, field: Field, on: Typed, order: Endian): string => {
  const { module } = owner
  const listed = field.cases.filter(({ match }) => match !== undefined)
  const otherwise = field.cases.find(({ match }) => match === undefined)
  const isDirect = listed.every(({ match }) => match!.kind === "constant")
  const sharesFrame = field.cases.every(({ element }) => element.kind === "struct" || element.kind === "bytes")
  const codecOf = (one: Case): string => {
    const inner = (): string => elementCodec(owner, field, one, order)
    return sharesFrame ? inner() : framed(owner, field, one.element, inner)
  }
  // Cases that are not constants are tried in turn, and the switch is on the place of the first that holds.
  const subject = owner.print((printer) => {
    if (isDirect) return printer.loose(on).text
    const holds = listed.map(({ match }) => printer.present(binary("==", on, match!, field.attribute.place)).text)
    return `${array(holds)}.indexOf(true)`
  })
  return owner.withRef(subject, "on", (ref) => {
    const keyed = listed.map((one, k) => array([isDirect ? owner.present(one.match!).body : `${k}`, codecOf(one)]))
    const inner = (): string =>
      call(
        module.ksy("switchOn"),
        ref,
        keyed.length > 2 ? lines("[", keyed, "]") : array(keyed),
        otherwise && codecOf(otherwise)
      )
    return sharesFrame ? framed(owner, field, undefined, inner) : inner()
  })
}

const isOfItemAlone = ({ site }: Printed): boolean =>
  !site.needsScope && site.scope.size === 0 && site.members.size === 0

const validated = (owner: Owner, { attribute: { valid }, valid: condition }: Field, codec: string): string => {
  if (valid === undefined) return codec
  const rule = quoted(valid.rule)
  if (condition === undefined) return call("Codec.refine", codec, '(it) => typeof it === "string"', rule)
  const printed = owner.present(condition)
  // TypeScript would take `it === 1` for a guard, and narrow the field's type.
  const predicate = `(it)${owner.module.ts(() => ": boolean")} => ${printed.body}`
  return isOfItemAlone(printed)
    ? call("Codec.refine", codec, predicate, rule)
    : call(owner.scoped("valid"), codec, owner.lambda(printed), rule)
}

const itemCodec = (owner: Owner, field: Field, order: Endian): string => {
  const { contents } = field.attribute
  const [only] = field.cases
  if (contents !== undefined) return contentsCodec(owner.module, contents)
  if (field.on !== undefined) return validated(owner, field, switchCodec(owner, field, field.on, order))
  return validated(
    owner,
    field,
    framed(owner, field, only.element, () => elementCodec(owner, field, only, order))
  )
}

const repeated = (owner: Owner, field: Field, item: string): string => {
  const { attribute, count } = field
  if (attribute.repeat === undefined) return item
  const until = field.until && owner.present(field.until)
  const isSeen =
    attribute.role === "seq" && (owner.members.includes(attribute) || owner.plan.seenFromBelow.has(attribute))
  const varies = owner.sites.some((site) => (site.isFragile && !owner.isPlain) || site.scope.has("index"))
  if (!isSeen && !varies && !owner.plan.itemTakesRest(field) && (until === undefined || isOfItemAlone(until))) {
    if (until !== undefined) return call("Codec.arrayUntil", item, arrow(until.site.usesItem ? "it" : "", until.body))
    return count === undefined
      ? call("Codec.array", item)
      : owner.withAmount(count, "count", (amount) => call("Codec.array", item, amount))
  }
  const options = [
    count && `count: ${owner.amount(count)}`,
    until && `until: ${owner.lambda(until)}`,
    isSeen && `into: ${quoted(keyOf(owner.type, attribute))}`
  ]
  return call(owner.scoped("repeat"), item, object(options.filter((option) => typeof option === "string")))
}

const valueCodec = (owner: Owner, { attribute, value, if: condition }: Field): string => {
  const { plan } = owner
  const isLazy = plan.isLazy(owner.type, attribute)
  const printed = owner.print((printer) => {
    const result = printer.loose(value!)
    return condition === undefined
      ? result.text
      : `${atLeast(CHOICE + 1, printer.present(condition))} ? ${atLeast(CHOICE + 1, result)} : undefined`
  }, !isLazy)
  if (isLazy) return call(owner.scoped("lazyValue"), owner.lambda(printed))
  if (condition === undefined && value!.kind === "constant")
    return call("Codec.computed", call("Codec.compute", "[]", arrow("", printed.body)))
  return owner.withRef(printed, "value", (ref) => call("Codec.computed", ref))
}

const instanceCodec = (owner: Owner, field: Field): string => {
  const order = owner.plan.bits.orderOfInstance(field)
  const read = repeated(owner, field, itemCodec(owner, field, order))
  const codec = owner.plan.bits.leavesBits(field)
    ? call(owner.module.ksy("substream"), object(["inline: true", owner.keepAs(field.attribute)]), read)
    : read
  const where = [
    field.if && `if: ${owner.lambda(owner.present(field.if))}`,
    field.io && `io: ${owner.lambda(owner.present(field.io))}`,
    field.pos && `pos: ${owner.position(field.pos)}`
  ]
  return call(
    owner.scoped("instance"),
    object(where.filter((option) => option !== undefined)),
    order === "le" ? call("Codec.lsbFirst", codec) : codec
  )
}

export const fieldCodec = (owner: Owner, field: Field): string => {
  if (field.value !== undefined) return valueCodec(owner, field)
  if (field.attribute.role === "instance") return instanceCodec(owner, field)
  const codec = repeated(owner, field, itemCodec(owner, field, owner.plan.bits.orderOf(owner.type)))
  return field.if === undefined
    ? codec
    : owner.withRef(owner.present(field.if), "present", (ref) => call("Codec.when", ref, codec))
}
