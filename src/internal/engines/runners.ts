import { inputBytes } from "../cursor/bits.js"
import { Reader } from "../cursor/Reader.js"
import { expected, isFailure } from "../failure/Failure.js"
import { type Limits, resolveLimits } from "../failure/limits.js"
import { requireOneOf } from "../failure/mistakes.js"
import { readWhole } from "../layout/regions.js"
import { type Node, nodeOf, type RefExtras } from "../tree/Node.js"
import { canCompile } from "./compile.js"
import { compileDecoder, compileSwitch, type Outcome, type Runner, type Tiers } from "./entry.js"
import { CALL_WORK, engineFor, hasEarnedCompiling } from "./tiering.js"

export interface RunOptions {
  readonly compile?: boolean | undefined
  readonly trailing?: "reject" | "ignore" | undefined
  readonly limits?: Limits | undefined
}

/** The node of a codec that is complete enough to run. */
export const rootOf = (codec: unknown, where: string): Node => {
  const node = nodeOf(codec, where)
  if (node.free.length > 0) throw (node.free[0] as unknown as RefExtras).outOfScope()
  return node
}

/** Limits may be worked out anew for each message, so a codec keeps the runners for only this many of them. */
const KEPT_LIMITS = 8

/** A node that is `shared` with a value bound to it, and so needs no runners of its own. */
export interface Binding {
  readonly shared: Node
  /** Turns a function that runs `shared` into one that runs this node. */
  bind<F>(run: F): F
}

/** A number below 9 for each choice of `compile` and `trailing`. */
const variantOf = (name: string, { compile, trailing }: RunOptions): number => {
  const first = compile === undefined ? 0 : requireOneOf(name, "compile", compile, [true, false]) ? 1 : 2
  if (trailing === undefined) return first
  return first + (requireOneOf(name, "trailing", trailing, ["reject", "ignore"]) === "ignore" ? 3 : 6)
}

/** Builds a runner once for each codec and set of options. */
export const cachedRunner = <F>(
  codec: unknown,
  options: RunOptions | undefined,
  name: string,
  build: (node: Node, options: RunOptions) => F
): F => {
  const binding = codec as Binding | undefined
  if (binding?.shared !== undefined) return binding.bind(cachedRunner(binding.shared, options, name, build))
  const variant = options === undefined ? 0 : variantOf(name, options)
  // Callers write `decodeSync(codec)(bytes)` in their loops, so finding a runner makes nothing.
  const known = options?.limits === undefined ? (codec as Node | undefined)?.built?.get(name) : undefined
  return (
    (known as Array<F> | undefined)?.[variant] ?? newRunner(rootOf(codec, name), options ?? {}, name, variant, build)
  )
}

const newRunner = <F>(
  node: Node,
  options: RunOptions,
  name: string,
  variant: number,
  build: (node: Node, options: RunOptions) => F
): F => {
  if (options.limits === undefined) return (node.once(name, (): Array<F> => [])[variant] = build(node, options))
  const recent = node.once(`${name} ${variant}`, () => new Map<string, F>())
  const limits = Object.values(resolveLimits(options.limits)).join()
  const runner = recent.get(limits) ?? build(node, options)
  // A map keeps its keys in the order of insertion, so the first is the one unused for longest.
  recent.delete(limits)
  if (recent.set(limits, runner).size > KEPT_LIMITS) recent.delete(recent.keys().next().value!)
  return runner
}

/** Runs `general` until the codec has earned its compilation, and from then on what `specialise` gives. */
export const tieredRunner = (
  node: Node,
  compile: boolean | undefined,
  general: Runner,
  workOf: (input: unknown) => number,
  specialise: () => Runner | undefined
): Runner => {
  if (compile === false) return general
  const fastest = (): Runner => (canCompile() && specialise()) || general
  if (compile === true) return fastest()
  let work = 0
  const cold: Runner = (input) =>
    (hasEarnedCompiling((work += CALL_WORK + workOf(input))) ? (state.run = fastest()) : general)(input)
  // The hot function shadows the cold one, so the property is set once and the engine takes it for a constant. With a branch
  // between the two, V8 would inline the compiler into the caller, and at times fail for good to optimise that caller.
  const state: Tiers = Object.create({ run: cold })
  // For a small record the choice itself would show, unless it is code of its own, which the engine can see through.
  const isSmall = node.max - node.min < 16 && node.max <= 1024
  return (isSmall ? compileSwitch(state) : undefined) ?? ((input) => state.run(input))
}

export const makeDecoder = (node: Node, options: RunOptions, outcome: Outcome): Runner => {
  const engine = engineFor(options.compile)
  const limits = resolveLimits(options.limits)
  const rejectTrailing = options.trailing !== "ignore"
  const read = engine.reader(node)
  const general: Runner = (input) => {
    const bytes = inputBytes(input)
    if (bytes === undefined) return outcome.fail(expected("a Uint8Array or an ArrayBuffer", input))
    let value: unknown
    try {
      value = readWhole(new Reader(bytes, limits), read, rejectTrailing)
    } catch (thrown) {
      if (isFailure(thrown)) return outcome.fail(thrown)
      throw thrown
    }
    return outcome.succeed === undefined ? value : outcome.succeed(value)
  }
  if (node.spec.emitRead === undefined) return general
  return tieredRunner(
    node,
    options.compile,
    general,
    (input) => Math.min((input as Uint8Array | undefined)?.length ?? 0, node.max / 8),
    () => compileDecoder(node, engine, outcome, rejectTrailing, limits, general)
  )
}
