import * as Arbitrary from "effect/Arbitrary"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { mistake } from "../../internal/failure/mistakes.js"
import { showPath } from "../../internal/failure/show.js"
import type { Node } from "../../internal/tree/Node.js"
import type { Determinant, Shape, UnionShape } from "../../internal/tree/shape.js"
import type { EnumerationShape } from "../../primitives/enumeration.js"
import { arrayOf, loopOf, structOf, terminatedOf } from "./collections.js"
import type { Context } from "./Context.js"
import { fromDomain } from "./leaves.js"
import { payloadOf } from "./payloads.js"
import { freeStore, given, givenSize, store } from "./sizes.js"

type Of<K extends Shape["kind"]> = Extract<Shape, { readonly kind: K }>

export const needsAnnotation = (path: ReadonlyArray<string | number>, why: string): Error =>
  mistake(
    "arbitrary",
    `cannot generate ${path.length === 0 ? "the value" : showPath(path)}: ${why}. ` +
      "Give that codec its own generator with annotate({ arbitrary })"
  )

const sampleOf = ({ choices, size }: Context, arbitrary: Arbitrary.Arbitrary<unknown>): unknown => {
  const sampleSize = choices.draw(100, () => Math.ceil(size * 2))
  return Effect.runSync(
    Arbitrary.sampleEffect(arbitrary, { count: 1, size: sampleSize, seed: choices.draw(0xffffffff) })
  )[0]
}

const regionOf = (context: Context, { inner, size, adjust }: Of<"Region">): unknown => {
  const fixedSize = freeStore(size) === undefined && (size.kind === "Constant" || inner.takesRest !== "never")
  const wanted = fixedSize ? givenSize(context, size) - adjust : undefined
  let restBytes = wanted && Math.max(wanted - Math.ceil(inner.min / 8), 0)
  return context.retry(wanted === undefined ? 8 : 60, () => {
    const value = context.with("restBytes", restBytes, () => context.value(inner))
    const length = Math.ceil(context.measure(inner, value) / 8)
    if (wanted !== undefined) restBytes = Math.max(restBytes! + wanted - length, 0)
    store(context, size, length + adjust)
    return value
  })
}

/** A flag or a tag: what the layout gives, or else the data's own choice. */
const decide = (context: Context, determinant: Determinant, choose: () => unknown): unknown => {
  if (freeStore(determinant) === undefined) return given(determinant)
  const choice = choose()
  if (determinant.kind === "Ref") store(context, determinant, choice)
  return choice
}

const unionOf = (context: Context, { tag: determinant, cases, fallback }: UnionShape): unknown => {
  const { choices, depth } = context
  const tag = decide(context, determinant, () => {
    // Cases that cannot recurse come first: they are the simplest, and deep down the only ones.
    const plain = cases.filter(({ node }) => !node.opaque)
    const options =
      depth > 2 && plain.length > 0 && !choices.chance(1 / depth)
        ? plain
        : [...plain, ...cases.filter(({ node }) => node.opaque)]
    return (
      options[choices.draw(options.length - (fallback === undefined ? 1 : 0))]?.tag ??
      context.value(freeStore(determinant)!)
    )
  })
  const chosen = cases.find((entry) => entry.tag === tag)
  if (chosen !== undefined) return context.value(chosen.node)
  if (fallback === undefined) return context.reject("the fields before it give a tag with no case")
  return { _tag: "Unknown", tag, ...(context.value(fallback) as object) }
}

const enumerationOf = (context: Context, { inner, valueOf: named, unnamed }: EnumerationShape): unknown => {
  const { choices } = context
  const isKnown = inner.shape.kind !== "Leaf" || inner.shape.domain !== undefined
  if (unnamed === undefined || !isKnown || !choices.chance(0.4)) return choices.pick([...named.keys()])
  return context.retry(10, () => unnamed(context.value(inner)))
}

const deeper = (context: Context, node: Node): unknown =>
  context.depth > 40
    ? context.reject("the recursion does not end")
    : context.with("depth", context.depth + 1, () => context.value(node))

export const valueOf = (context: Context, node: Node): unknown => {
  const { choices } = context
  const { shape } = node
  const own = node.spec.annotations?.arbitrary
  if (own !== undefined) return sampleOf(context, own as Arbitrary.Arbitrary<unknown>)
  if (node.isVoid && node.free.length === 0) return undefined
  switch (shape.kind) {
    case "Leaf":
      if (shape.domain === undefined) throw needsAnnotation(context.path, `the values of ${node.label} are not known`)
      return fromDomain(choices, shape.domain, context.reach)
    case "Struct":
      return structOf(context, shape)
    case "Array":
      return context.retry(5, () => arrayOf(context, shape))
    case "Loop":
      return loopOf(context, shape)
    case "Terminated":
      return terminatedOf(context, node, shape.item)
    case "Union":
      return context.retry(shape.tag.kind === "Stored" ? 5 : 1, () => unionOf(context, shape))
    case "Payload":
      return context.retry(5, () => payloadOf(context, shape))
    case "Region":
      return regionOf(context, shape)
    case "Optional": {
      const present = decide(context, shape.flag, () =>
        choices.chance(shape.inner.opaque ? 0.7 / (1 + context.depth / 2) : 0.6)
      )
      return present ? Option.some(context.value(shape.inner)) : Option.none()
    }
    case "When":
      return shape.condition.get() ? context.value(shape.inner) : shape.otherwise
    case "Mapped":
      return context.retry(60, () => shape.decode(context.value(shape.inner)))
    case "Enumeration":
      return enumerationOf(context, shape)
    case "Suspend":
      return deeper(context, shape.resolve())
    case "Dynamic": {
      const chosen = shape.choose(shape.ref.get())
      return chosen.opaque ? deeper(context, chosen) : context.value(chosen)
    }
    case "Pointer":
      // A stored offset must lie past the data in front of it.
      if (shape.offset?.kind === "Ref" && freeStore(shape.offset) !== undefined)
        store(context, shape.offset, 16 + choices.draw(239))
      return context.value(shape.inner)
    case "Peek":
      return shape.map(context.value(shape.inner))
    case "Order":
    case "Checksummed":
    case "Enclosed":
      return context.value(shape.inner)
    case "Rule":
      return shape.check()
    case "Constant":
    case "Align":
      return undefined
  }
}
