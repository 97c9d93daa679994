// A tree is plain data, `{ kind, seed, children }`, so that it can be shrunk, printed, and defined with any release.
import { randomFrom } from "../random.js"
import { choiceCombinators } from "./choices.js"
import { combinators } from "./combinators.js"
import { comparedCombinators } from "./compared.js"
import { fieldCombinators, fieldLeaves } from "./fields.js"
import { byte, leaves } from "./leaves.js"
import { offsetCombinators } from "./offsets.js"
import { record } from "./parts.js"
import { plainChoiceCombinators } from "./plainChoices.js"
import { strangers } from "./values.js"
import { voidCombinators, voidLeaves } from "./voids.js"
import { workedOutCombinators, workedOutLeaves } from "./workedOut.js"

const first = { leaves, combinators }
const second = {
  leaves: { ...leaves, ...fieldLeaves, ...voidLeaves },
  combinators: {
    ...combinators,
    ...fieldCombinators,
    ...offsetCombinators,
    ...choiceCombinators,
    ...comparedCombinators,
    ...voidCombinators
  }
}
const today = {
  leaves: { ...second.leaves, ...workedOutLeaves },
  combinators: { ...second.combinators, ...workedOutCombinators, ...plainChoiceCombinators }
}
const kinds = { ...today.leaves, ...today.combinators }

const namesOf = (known) => ({ leaves: Object.keys(known.leaves), combinators: Object.keys(known.combinators) })
const namesIn = { "0.1.0": namesOf(first), "0.2.0": namesOf(second), today: namesOf(today) }

/** The names of the kinds that a release has. Its seeds keep their trees when kinds are added. */
export const kindsOf = (release = "today") => namesIn[release]

const plain = { kind: "byte", seed: 0, children: [] }

/** Successive seeds put each kind directly inside each combinator, in surroundings that are random. */
export const treeOf = (seed, release?) => {
  const random = randomFrom(seed)
  const names = kindsOf(release)
  const node = (kind, child) => ({ kind, seed: random.int(0, 2 ** 30), children: random.list(3, child) })
  const grow = (depth) =>
    depth === 0 || random.bool()
      ? node(random.pick(names.leaves), () => plain)
      : node(random.pick(names.combinators), () => grow(depth - 1))
  const inners = [...names.combinators, ...names.leaves]
  const outer = names.combinators[seed % names.combinators.length]
  const inner = inners[Math.floor(seed / names.combinators.length) % inners.length]
  const either = (chosen) => (k) => (k === 0 || random.int(0, 3) === 0 ? chosen() : grow(1))
  const pair = () =>
    node(
      outer,
      either(() => node(inner, () => grow(1)))
    )
  if (random.bool()) return pair()
  // Each kind must tell a choice around it what it would drop.
  const isChosen = release !== "0.1.0" && random.int(0, 3) === 0
  return node(isChosen ? "oneOfByKey" : random.pick(names.combinators), either(pair))
}

/** The part that a tree stands for, with the kinds that it uses and the traits that they note. It may use the Refs of `scope`. */
export const partOf = (tree, { release = "today", scope: outermost = [] } = {}) => {
  const basic = release === "0.1.0"
  const [used, traits] = [new Set(), new Set()]
  let names = 0
  const name = () => `r${names++}`
  /** With `beside`, each leaf stands in a struct, and each of those functions may give it a key more. */
  const build = ({ kind, seed, children }, scope, beside?) => {
    const random = randomFrom(seed)
    let taken = 0
    const next = () => children[taken++] ?? plain
    const tools = (inScope) => ({
      random,
      basic,
      scope: inScope,
      name,
      note: (trait) => traits.add(trait),
      with: (ref, type) => tools([...inScope, { name: ref, type }]),
      closed: () => tools([]),
      child: () => build(next(), inScope, beside),
      // One child twice. The second has a key more at one leaf, since a key that is easier to see would hide it.
      narrowAndWide: (child = next()) => {
        const buildWith = (keyAtLeaf) => build(child, inScope, [...(beside ?? []), keyAtLeaf])
        let count = 0
        const narrow = buildWith(() => void count++)
        let before = random.int(0, count - 1)
        return [narrow, buildWith(() => (before-- === 0 ? name() : undefined))]
      },
      leaf: (choices) => build({ ...plain, kind: random.pick(choices), seed: seed + 1 }, inScope)
    })
    used.add(kind)
    const bare = kinds[kind](tools(scope))
    const isLeaf = kind in today.leaves
    const keys = isLeaf ? beside?.flatMap((keyAtLeaf) => keyAtLeaf() ?? []) : undefined
    const made = keys ? record({ a: bare, ...Object.fromEntries(keys.map((key) => [key, byte()])) }) : bare
    return {
      source: made.source,
      value: (env) => (env.random.next() < env.wild / 4 ? env.random.pick(strangers) : made.value(env)),
      back: (value, env) => made.back(value, env)
    }
  }
  const root = build(tree, outermost)
  // What looks at a whole value sees a `width` or a computed size as it was given.
  const mayBeOutdated =
    !/small|C\.(peek|terminated|sentinel|when|withDefault)|view|share/.test(root.source) && !used.has("constantOfField")
  return { ...root, value: (env) => root.value({ ...env, mayBeOutdated }), used, traits, basic }
}

/** A leaf of one of the `choices` of kinds. */
export const leafOf = (random, choices) =>
  partOf({ ...plain, kind: random.pick(choices), seed: random.int(0, 2 ** 30) })

function* simpler(tree) {
  if (tree === plain) return
  yield plain
  yield* tree.children
  for (const [k, child] of tree.children.entries())
    for (const other of simpler(child)) yield { ...tree, children: tree.children.with(k, other) }
}

/** The simplest tree that can be reached from `tree` by steps that each still `fail`. */
export const shrink = (tree, fails) => {
  for (const candidate of simpler(tree)) if (fails(candidate)) return shrink(candidate, fails)
  return tree
}
