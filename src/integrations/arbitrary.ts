import * as Arbitrary from "effect/Arbitrary"
import * as Result from "effect/Result"
import * as Schema from "effect/Schema"
import type { Codec } from "../Codec.js"
import { rootOf } from "../internal/engines/runners.js"
import type { Key } from "../internal/failure/Failure.js"
import type { Node } from "../internal/tree/Node.js"
import { decodeResult, encodeResult } from "../run.js"
import { Choices, simplify } from "./generate/Choices.js"
import { Context, Rejected } from "./generate/Context.js"
import { needsAnnotation, valueOf } from "./generate/value.js"

/** Finds a `make` with no generator, even in a branch that sampling would seldom reach. */
const requireKnownLeaves = (node: Node, path: ReadonlyArray<Key>, seen: Set<Node>): void => {
  const { shape } = node
  if (seen.has(node) || node.isVoid || node.spec.annotations?.arbitrary !== undefined) return
  seen.add(node)
  const visit = (child: Node | undefined, ...keys: Array<Key>): void =>
    child && requireKnownLeaves(child, [...path, ...keys], seen)
  if (shape.kind === "Leaf" && shape.domain === undefined)
    throw needsAnnotation(path, `the values of ${node.label} are not known`)
  if (shape.kind === "Struct") for (const field of shape.fields) visit(field.node, field.key)
  else if (shape.kind === "Union") for (const entry of [...shape.cases, ...shape.groups]) visit(entry.node)
  else if (shape.kind === "OneOf") for (const child of shape.alternatives) visit(child)
  else if ("item" in shape) visit(shape.item, 0)
  else if ("inner" in shape && shape.kind !== "Enumeration") visit(shape.inner)
}

// Effect generates an array of integers, whose content is the seed and whose length is the size. A shrunk value travels in
// the same form: a mark, and then the choices to replay.
const MARK: ReadonlyArray<number> = [0x5eed0001, 0x5eed0002, 0x5eed0003, 0x5eed0004]

/** Each candidate is generated to see that it is valid and simpler, so a step looks at no more than these. */
const MAX_CANDIDATES = 600

const isSimpler = (a: ReadonlyArray<number>, b: ReadonlyArray<number>): boolean => {
  const first = a.findIndex((choice, k) => choice !== b[k])
  return a.length === b.length ? first >= 0 && a[first] < b[first] : a.length < b.length
}

/**
 * An Effect `Arbitrary` of values that encode, with edge values and shrinking. It follows Refs, unions, the capacity of
 * prefixes and recursion. It throws, naming the field, where a codec needs its own generator from `annotate`: a `make`, a
 * `refine` that few values pass, or a struct with a pointer that is a view of its other fields.
 *
 * @example
 * ```ts
 * import * as Arbitrary from "effect/Arbitrary"
 * import * as Effect from "effect/Effect"
 * import { arbitrary } from "effect-bitcodec/arbitrary"
 * import * as Codec from "effect-bitcodec"
 *
 * const Rolls = Codec.array(Codec.ranged(1, 6), Codec.uint(2))
 * const samples = Effect.runSync(Arbitrary.sampleEffect(arbitrary(Rolls), { count: 50 }))
 * samples.every((rolls) => rolls.length <= 3 && rolls.every((roll) => roll >= 1 && roll <= 6)) // => true
 * ```
 */
export const arbitrary = <A>(codec: Codec<A>): Arbitrary.Arbitrary<A> => {
  const root = rootOf(codec, "arbitrary")
  const encode = encodeResult(codec)
  requireKnownLeaves(root, [], new Set())

  const build = (
    input: ReadonlyArray<number>
  ): { readonly value: A; readonly script: ReadonlyArray<number> } | Rejected => {
    const replay = MARK.every((mark, k) => input[k] === mark)
    const seed = input.reduce((hash, part) => Math.imul(hash ^ part ^ (hash >>> 15), 0x9e3779b1) + 1, input.length)
    const choices = new Choices(seed, replay ? input.slice(MARK.length) : undefined)
    const context = new Context(choices, replay ? 8 : input.length, valueOf)
    try {
      const value = context.retry(20, () => {
        const candidate = context.value(root) as A
        const result = encode(candidate)
        if (Result.isFailure(result))
          throw new Rejected(result.failure.path, `it does not encode (${result.failure.message})`)
        if (!context.needsLayout) return candidate
        return Result.getOrElse(decodeResult(codec)(result.success), () => context.reject("it does not decode"))
      })
      return { value, script: choices.made }
    } catch (thrown) {
      if (thrown instanceof Rejected) return thrown
      throw thrown
    }
  }

  const shrink = (input: ReadonlyArray<number>): Array<ReadonlyArray<number>> => {
    const current = build(input)
    if (current instanceof Rejected) return []
    const found = new Map<string, ReadonlyArray<number>>()
    let left = MAX_CANDIDATES
    for (const script of simplify(current.script)) {
      if (left-- === 0) break
      const candidate = build([...MARK, ...script])
      if (candidate instanceof Rejected || !isSimpler(candidate.script, current.script)) continue
      found.set(candidate.script.join(), [...MARK, ...candidate.script])
    }
    return [...found.values()]
  }

  const probes = [1, 2, 3, 4]
  let failed: Rejected | undefined
  const works = probes.some((probe) => {
    const outcome = build([probe, 0, 0, 0])
    failed = outcome instanceof Rejected ? outcome : undefined
    return failed === undefined
  })
  if (!works) throw needsAnnotation(failed!.path, `no value was found, the last because: ${failed!.why}`)

  const Input = Schema.Array(Schema.Int).check(Schema.isMinLength(MARK.length))
  return Arbitrary.filterMap(Arbitrary.schema(Input, { shrink }), (input) => {
    const outcome = build(input)
    return outcome instanceof Rejected ? Result.fail(outcome) : Result.succeed(outcome.value)
  })
}
