// A tree is plain data, `{ kind, seed, children }`, so that it can be shrunk, printed, and defined with either release.
import { randomFrom } from "../random.js"
import { combinators } from "./combinators.js"
import { fieldCombinators, fieldLeaves } from "./fields.js"
import { leaves } from "./leaves.js"
import { offsetCombinators } from "./offsets.js"
import { strangers } from "./values.js"

const additions = { leaves: fieldLeaves, combinators: { ...fieldCombinators, ...offsetCombinators } }
const kinds = { ...leaves, ...combinators, ...additions.leaves, ...additions.combinators }

/** The names of the kinds: those of version 0.1.0, or all. */
export const kindsOf = (released) => ({
  leaves: Object.keys({ ...leaves, ...(!released && additions.leaves) }),
  combinators: Object.keys({ ...combinators, ...(!released && additions.combinators) })
})

const plain = { kind: "byte", seed: 0, children: [] }

/** Successive seeds put each kind directly inside each combinator, in surroundings that are random. */
export const treeOf = (seed, released) => {
  const random = randomFrom(seed)
  const names = kindsOf(released)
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
  return random.bool() ? pair() : node(random.pick(names.combinators), either(pair))
}

/** The part that a tree stands for, with the kinds that it uses. */
export const partOf = (tree, released) => {
  const used = new Set()
  let names = 0
  const build = ({ kind, seed, children }, scope) => {
    const random = randomFrom(seed)
    let taken = 0
    const tools = (inScope) => ({
      random,
      released,
      scope: inScope,
      name: () => `r${names++}`,
      with: (name, type) => tools([...inScope, { name, type }]),
      child: () => build(children[taken++] ?? plain, inScope),
      leaf: (choices) => build({ ...plain, kind: random.pick(choices), seed: seed + 1 }, inScope)
    })
    used.add(kind)
    const made = kinds[kind](tools(scope))
    return {
      source: made.source,
      value: (env) => (env.random.next() < env.wild / 4 ? env.random.pick(strangers) : made.value(env)),
      back: (value, env) => made.back(value, env)
    }
  }
  return { ...build(tree, []), used, released }
}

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
