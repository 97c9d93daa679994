import { isBytes } from "../../internal/cursor/bits.js"
import * as Option from "effect/Option"
import { sizeRange } from "../../internal/parts/determinant.js"
import { notIntegerIn } from "../../internal/parts/fixed.js"
import { behindSuspend } from "../../internal/tree/below.js"
import { ROUNDED, surelySame } from "../../internal/tree/compare.js"
import type { WriteEmitter } from "../../internal/tree/emitters.js"
import { emitStructValue, type Layout, type Member } from "../../internal/tree/Layout.js"
import type { BasicBack, Node } from "../../internal/tree/Node.js"
import { tryReadBack } from "../../internal/tree/readBack.js"
import { type Determinant, type Domain, type ShapeOf, type WayBack, withSameValue } from "../../internal/tree/shape.js"
import { hasOtherKey } from "../../internal/tree/structBack.js"
import { isMisfit, misfitOf, type Run, Trial } from "../../internal/tree/Trial.js"
import type { TextShape } from "../../primitives/text/content.js"
import { adjusts, lossOf } from "./judge.js"

// `tryReadBack` as tests on the value. It may refuse more than that does, but only what the writer would refuse.
// The source may throw where a callback does.

/** A `Trial`, when compiling. */
export interface Asking {
  readonly askers: ReadonlyArray<object>
  readonly keepsKeys: boolean
  /** The statement for a misfit. */
  readonly miss: string
  /** What `suspend` has led to on the way here. */
  readonly entered: ReadonlyArray<Node>
}

/** What a value that fits reads back as. Each function emits only when it is called. */
export interface Tried {
  /** A test which shows that the value reads back as it is. It may be false although that is so. */
  readonly same: () => string
  readonly seen: () => string
  /** Writes the value from what a transform has made of it already. */
  readonly write?: (() => void) | undefined
}

const asItIs = (value: string): Tried => ({ same: () => "true", seen: () => value })

const seenAs = (value: string, seen: string): Tried => ({ same: () => `${seen} === ${value}`, seen: () => seen })

const allOf = (tests: ReadonlyArray<string>): string => tests.filter((test) => test !== "true").join(" && ") || "true"

const missIf = (g: WriteEmitter, { miss }: Asking, test: string): void => g.line(`if (${test}) ${miss}`)

/** Leaves the node to the interpreter. */
const interpreted = (g: WriteEmitter, node: Node, value: string, asking: Asking): Tried => {
  const ask = (w: Run, given: unknown): unknown =>
    tryReadBack(node, given, new Trial(w, asking.askers, asking.keepsKeys))
  const seen = g.attemptFor(node, g.apply(ask, "w", value))
  missIf(g, asking, g.apply(isMisfit, seen))
  return seenAs(value, seen)
}

/** For a node whose trial has only found out whether the variable `same` is true. */
const sameOrAsk = (g: WriteEmitter, node: Node, value: string, asking: Asking, same: string): Tried => ({
  same: () => same,
  seen: () => {
    const seen = g.variable(value)
    g.line(`if (!${same}) {`)
    g.line(`${seen} = ${interpreted(g, node, value, asking).seen()} }`)
    return seen
  }
})

const outside = (g: WriteEmitter, domain: Domain, value: string): string => {
  if (domain.kind === "Float" || domain.kind === "Steps") return `typeof ${value} !== "number"`
  if (domain.kind === "OneOf") {
    const isFlag = domain.values.length === 2 && domain.values.every((one) => typeof one === "boolean")
    return isFlag ? `typeof ${value} !== "boolean"` : `${g.apply(misfitOf, g.constant(domain), value)} !== undefined`
  }
  if (domain.kind === "Integer") return notIntegerIn(value, domain.min, domain.max)
  const bounds = [
    domain.min !== undefined && `${value} < ${g.literal(domain.min)}`,
    domain.max !== undefined && `${value} > ${g.literal(domain.max)}`
  ]
  return [`typeof ${value} !== "bigint"`, ...bounds.filter(Boolean)].join(" || ")
}

const ofLeaf = (
  g: WriteEmitter,
  back: Exclude<BasicBack, { layout: Layout }>,
  value: string,
  asking: Asking
): Tried => {
  if (back.domain !== undefined) missIf(g, asking, outside(g, back.domain, value))
  return back.round === undefined ? asItIs(value) : seenAs(value, g.value(g.apply(back.round, value)))
}

/** Up to so many keys are compared in line. */
const FEW_KEYS = 12

const otherKeyIn = (g: WriteEmitter, layout: Layout, value: string): string => {
  const keys = [...layout.places().visible, ...(layout.caseName === undefined ? [] : ["_tag"])]
  const look = g.apply(hasOtherKey, g.constant(layout), value)
  if (keys.length > FEW_KEYS) return look
  const [found, key] = [g.variable("false"), g.name("v")]
  g.line(
    `for (const ${key} in ${value}) if (${allOf(keys.map((one) => `${key} !== ${g.literal(one)}`))}) ${found} = true`
  )
  return `(${found} && ${look})`
}

const ofStruct = (g: WriteEmitter, layout: Layout, value: string, asking: Asking): Tried => {
  const { fields, tuple, caseName } = layout
  const { keys, visible } = layout.places()
  const isArray = `Array.isArray(${value})`
  const noObject = `typeof ${value} !== "object" || ${value} === null || ${isArray}`
  missIf(g, asking, tuple ? `!${isArray} || ${value}.length !== ${visible.length}` : noObject)
  const members = keys.flatMap((key, k) =>
    key === undefined
      ? []
      : [[key, emitTrial(g, fields[k].node, g.value(`${value}[${g.literal(key)}]`), asking)] as const]
  )
  if (asking.keepsKeys && !tuple) missIf(g, asking, otherKeyIn(g, layout, value))
  const isPlain = (): Array<string> => [
    `Object.getPrototypeOf(${value}) === Object.prototype`,
    caseName === undefined ? "true" : `${value}._tag === ${g.literal(caseName)}`,
    asking.keepsKeys ? "true" : `!${otherKeyIn(g, layout, value)}`
  ]
  return {
    same: () => allOf([...(tuple ? [] : isPlain()), ...members.map(([, tried]) => tried.same())]),
    seen: () =>
      emitStructValue(
        g,
        tuple,
        caseName,
        members.map(([key, tried]): Member => [key, tried.seen()])
      )
  }
}

const ofTransform = (
  g: WriteEmitter,
  { inner, decode }: ShapeOf<"Transform">,
  { encode, is }: WayBack,
  value: string,
  asking: Asking
): Tried => {
  if (is !== undefined) missIf(g, asking, `!${g.apply(is, value)}`)
  const stored = g.value(g.apply(encode, value))
  const tried = emitTrial(g, inner, stored, { ...asking, keepsKeys: false })
  const write = tried.write ?? ((): void => g.write(inner, stored))
  if (is === undefined) return { ...seenAs(value, g.value(g.apply(decode, tried.seen()))), write }
  const seen = g.variable(value)
  g.line(`if (!(${tried.same()})) {`)
  const changed = tried.seen()
  g.line(`if (!${g.apply(surelySame, stored, changed)}) ${seen} = ${g.apply(decode, changed)} }`)
  return { ...seenAs(value, seen), write }
}

/** The most bytes that one UTF-16 unit takes in any encoding. */
const WIDEST_UNIT = 4

const ofPayload = (g: WriteEmitter, node: Node, value: string, asking: Asking): Tried => {
  const { size, encoding, measure, pad } = node.shape as TextShape
  const isText = encoding !== undefined
  missIf(g, asking, isText ? `typeof ${value} !== "string"` : `!${g.apply(isBytes, value)}`)
  // A value that the writer refuses would end the shortcut, and a length or an encoding may well be what chooses.
  const [least, most] = size === "nul" ? [0, Infinity] : sizeRange(size)
  const isBounded = least > 0 || most < 2 ** 30
  if (measure !== undefined && (isBounded || (isText && !encoding.startsWith("utf-")))) {
    const isShort = encoding === "utf-8" && least === 0 ? `${value}.length * ${WIDEST_UNIT} <= ${most}` : "false"
    g.line(`if (!(${isShort})) {`)
    const length = g.value(g.apply(measure, value))
    missIf(g, asking, `${length} < ${pad === undefined ? least : 0} || ${length} > ${most}`)
    g.line("}")
  }
  if (isText) return asItIs(value)
  return sameOrAsk(g, node, value, asking, g.value(`${value}.constructor === ${g.constant(Uint8Array)}`))
}

const ofArray = (
  g: WriteEmitter,
  node: Node,
  { item, count }: ShapeOf<"Array" | "Terminated"> & { readonly count?: Determinant | undefined },
  value: string,
  asking: Asking
): Tried => {
  const [least, most] = sizeRange(count)
  missIf(g, asking, `!Array.isArray(${value}) || ${value}.length < ${least} || ${value}.length > ${most}`)
  if (isAsker(behindSuspend(item), asking)) return asItIs(value)
  const [same, k] = [g.variable("true"), g.name("v")]
  g.line(`for (let ${k} = 0; ${k} < ${value}.length; ${k}++) {`)
  g.line(`if (!(${emitTrial(g, item, g.value(`${value}[${k}]`), asking).same()})) ${same} = false }`)
  return sameOrAsk(g, node, value, asking, same)
}

const isAsker = ({ shape }: Node, { askers }: Asking): boolean =>
  shape.kind === "OneOf" && askers.includes(shape.alternatives)

/** The source of `lossOf`. */
export const lossIn = (g: WriteEmitter, node: Node, value: string, seen: string): string => {
  const general = g.apply(lossOf, g.constant(node), value, seen)
  if (node.opaque) return general
  const off = adjusts(node) ? `Math.max(Math.abs(${value} - ${seen}) || Infinity, ${ROUNDED})` : "Infinity"
  return `typeof ${value} === "number" && typeof ${seen} === "number" ? (Object.is(${value}, ${seen}) || ${value} === ${seen} ? 0 : ${off}) : ${general}`
}

const ofChoice = (
  g: WriteEmitter,
  node: Node,
  alternatives: ReadonlyArray<Node>,
  value: string,
  asking: Asking
): Tried => {
  const [same, isNear, done] = [g.variable("false"), g.variable("false"), g.name("t")]
  g.line(`${done}: {`)
  for (const alternative of alternatives) {
    const label = g.name("t")
    const inside = { ...asking, askers: [...asking.askers, alternatives], keepsKeys: true, miss: `break ${label}` }
    g.line(`${label}: try {`)
    const tried = emitTrial(g, alternative, value, inside)
    g.line(`if (${tried.same()}) { ${same} = true; break ${done} }`)
    const loss = g.value(lossIn(g, alternative, value, tried.seen()))
    g.line(`if (${loss} === 0) break ${done}; if (${loss} < Infinity) ${isNear} = true } catch {}`)
  }
  g.line(`if (!${isNear}) ${asking.miss} }`)
  return sameOrAsk(g, node, value, asking, same)
}

const ofOptional = (g: WriteEmitter, node: Node, inner: Node, value: string, asking: Asking): Tried => {
  const same = g.variable(`${value} === ${g.constant(Option.none())}`)
  g.line(`if (${value}?._tag === "Some") {`)
  const tried = emitTrial(g, inner, g.value(`${value}.value`), asking)
  g.line(`${same} = ${allOf([g.apply(Option.isOption, value), tried.same()])} }`)
  g.line(`else if (${value}?._tag !== "None") ${asking.miss}`)
  return sameOrAsk(g, node, value, asking, same)
}

const ofUnion = (g: WriteEmitter, node: Node, { cases }: ShapeOf<"Union">, value: string, asking: Asking): Tried => {
  const same = g.variable("false")
  g.line(`switch (${value}?._tag) {`)
  for (const { name, node: body } of cases) {
    g.line(`case ${g.literal(name)}: {`)
    g.line(`${same} = ${emitTrial(g, body, value, asking).same()}; break }`)
  }
  g.line(`default: ${asking.miss} }`)
  return sameOrAsk(g, node, value, asking, same)
}

const ofEnumeration = (
  g: WriteEmitter,
  node: Node,
  shape: ShapeOf<"Enumeration">,
  value: string,
  asking: Asking
): Tried => {
  const isName = g.value(`${g.constant(shape.valueOf)}.has(${value})`)
  if ("unnamed" in shape) return seenAs(value, sameOrAsk(g, node, value, asking, isName).seen())
  missIf(g, asking, `!${isName}`)
  return asItIs(value)
}

/** The trial of a wrapper's child, which must not be written without the wrapper. */
const wrapped = (g: WriteEmitter, inner: Node, value: string, asking: Asking): Tried => ({
  ...emitTrial(g, inner, value, asking),
  write: undefined
})

const inLine = (g: WriteEmitter, node: Node, value: string, asking: Asking): Tried | undefined => {
  const { shape } = node
  const back = node.spec.readBack
  if (typeof back !== "function") {
    if (!("layout" in back)) return ofLeaf(g, back, value, asking)
    // A field that reads back by the cells of those before it needs them filled.
    const needsCells = back.layout.scope && back.layout.fields.some((field) => dependsOnCells(field.node))
    return needsCells ? undefined : ofStruct(g, back.layout, value, asking)
  }
  if (node.spec.wraps !== undefined) return wrapped(g, node.spec.wraps, value, asking)
  switch (shape.kind) {
    case "Unstored":
      return asking.keepsKeys ? asItIs(value) : undefined
    case "Transform":
      if (shape.range !== undefined)
        return ofLeaf(g, { domain: { kind: "Integer", ...shape.range }, round: undefined }, value, asking)
      return shape.way && ofTransform(g, shape, shape.way, value, asking)
    case "Check": {
      if (shape.allows === undefined) return undefined
      const tried = emitTrial(g, shape.inner, value, asking)
      const seen = tried.seen()
      missIf(g, asking, `!${g.apply(shape.allows, seen)}`)
      return { same: tried.same, seen: () => seen }
    }
    case "Enumeration":
      return shape.inner.mayChange ? undefined : ofEnumeration(g, node, shape, value, asking)
    case "Payload":
      return ofPayload(g, node, value, asking)
    case "Array":
      return shape.index === undefined && shape.into === undefined ? ofArray(g, node, shape, value, asking) : undefined
    case "Terminated":
      return ofArray(g, node, shape, value, asking)
    case "Optional":
      return ofOptional(g, node, shape.inner, value, asking)
    case "Union":
      return shape.groups.length === 0 ? ofUnion(g, node, shape, value, asking) : undefined
    case "OneOf":
      return ofChoice(g, node, shape.alternatives, value, asking)
    case "Suspend": {
      const behind = behindSuspend(node)
      if (behind === node || behind.free.length > 0 || asking.entered.includes(behind)) return undefined
      return wrapped(g, behind, value, { ...asking, entered: [...asking.entered, behind] })
    }
    case "Region":
    case "Order":
    case "Checksummed":
    case "Enclosed":
    case "Pointer": {
      const inner = shape.kind === "Pointer" && shape.view ? undefined : withSameValue(shape)
      return inner && wrapped(g, inner, value, asking)
    }
    default:
      return undefined
  }
}

/** A size or a flag has no say in what a value reads back as. */
const dependsOnCells = (node: Node): boolean => {
  const { shape } = node
  if (node.isVoid || shape.kind === "Payload") return false
  if (shape.kind === "Array" && shape.index === undefined) return dependsOnCells(shape.item)
  if (shape.kind === "Optional" || shape.kind === "Region") return dependsOnCells(shape.inner)
  return node.opaque || node.free.length > 0
}

export const emitTrial = (g: WriteEmitter, node: Node, value: string, asking: Asking): Tried => {
  if (isAsker(node, asking)) return asItIs(value)
  if (node.isVoid) {
    if (asking.keepsKeys) missIf(g, asking, `${value} !== undefined`)
    return seenAs(value, "undefined")
  }
  return (g.hasRoomFor(node.weight) ? inLine(g, node, value, asking) : undefined) ?? interpreted(g, node, value, asking)
}
