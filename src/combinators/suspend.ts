import type { Codec, Ref } from "../Codec.js"
import type { Reader } from "../internal/cursor/Reader.js"
import { trailOf } from "../internal/cursor/Trail.js"
import type { Writer } from "../internal/cursor/Writer.js"
import { interpreter } from "../internal/engines/interpreter.js"
import { requireFunctions } from "../internal/failure/mistakes.js"
import { emitBranches, emitIfAligned, emitSetting } from "../internal/parts/control.js"
import { memoisedOn, remember } from "../internal/parts/memo.js"
import { emitTrail } from "../internal/parts/named.js"
import { COMPILED_DEPTH, DEEP, descend, fromDeeper, guardStack, nested } from "../internal/parts/nested.js"
import { readBackLevel } from "../internal/parts/recall.js"
import { callbackKit, turnsOutVoid } from "../internal/parts/voids.js"
import { behindSuspend, unfold } from "../internal/tree/below.js"
import { seeing } from "../internal/tree/cellsRead.js"
import { asSmall, type Emitter, type ReadEmitter } from "../internal/tree/emitters.js"
import { between } from "../internal/tree/extent.js"
import { cellsInScope, inScope } from "../internal/tree/inScope.js"
import type { Kit } from "../internal/tree/Kit.js"
import {
  CUSTOM,
  define,
  type Engine,
  LAZY,
  Node,
  nodeOf,
  type NodeSpec,
  type Read,
  refOf
} from "../internal/tree/Node.js"
import { isKnown } from "../internal/tree/readBack.js"

const levelKit: Kit = { trailOf, emitTrail, guardStack }

const unknownLayout: Pick<NodeSpec, "extent" | "opaque" | "takesRest"> = {
  extent: /* @__PURE__ */ between(0, Infinity),
  opaque: true,
  takesRest: "sometimes"
}

const isTooDeepToCompile = ({ depth }: Reader | Writer, engine: Engine): boolean =>
  depth >= COMPILED_DEPTH && engine.compiles === true

/** The source of a test that one more level needs no look at the limit or the stack. */
const isShallow = (cursor: string): string => `${cursor}.depth < ${DEEP} && ${cursor}.depth < ${cursor}.limits.maxDepth`

/** Calls the compiled code of what `self` stands for. */
const emitSuspend = (
  g: Emitter,
  cursor: string,
  self: Node,
  direct: (node: Node) => string | void,
  general: () => string | void
): string => {
  const node = behindSuspend(self)
  if (node === self || node.free.length > 0) return general() ?? "undefined"
  const aligned = (): string => {
    const result = g.variable()
    emitBranches(g, [
      [`if (${isShallow(cursor)})`, () => g.line(`${result} = ${direct(node)}`)],
      ["else", () => g.line(`${result} = ${general()}`)]
    ])
    g.phase = node.phase
    return result
  }
  return emitIfAligned(g, aligned, general)
}

/**
 * A codec that is defined later, for recursion. TypeScript needs a type annotation on a codec that refers to itself.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * interface Tree {
 *   children: Array<Tree>
 * }
 * const Tree: Codec.Codec<Tree> = Codec.struct({ children: Codec.array(Codec.suspend(() => Tree), Codec.uint(2)) })
 * Codec.encodeSync(Tree)({ children: [{ children: [] }, { children: [] }] }) // => Uint8Array.of(0b10_00_00_00)
 * ```
 */
export const suspend = <A>(get: () => Codec<A>): Codec<A> => {
  requireFunctions("suspend", { "the argument": get })
  let resolved: Node | undefined
  const visible = cellsInScope()
  const resolve = (): Node => (resolved ??= nodeOf(inScope(visible, get), "suspend"))
  const level = (engine: Engine, side: Side): Level => {
    let own: Level | undefined
    // As `nested` does, which would cost each level of a recursion one more call.
    return (cursor, value) => {
      const node = resolve()
      const run = (
        isTooDeepToCompile(cursor, engine) ? interpreter[side](node) : (own ??= engine[side](node) as Level)
      ) as Level
      descend(cursor, node.free)
      try {
        return run(cursor, value)
      } catch (thrown) {
        throw fromDeeper(thrown, cursor.depth)
      } finally {
        cursor.depth--
      }
    }
  }
  return define({
    ...unknownLayout,
    label: "suspend",
    kit: { ...levelKit, ...callbackKit, turnsOutVoid },
    shape: seeing(visible, { kind: "Suspend", resolve }),
    readBack: (value, run) => readBackLevel(resolve(), value, run),
    reader: (engine) => level(engine, "reader") as Read,
    writer: (engine) => level(engine, "writer"),
    emitRead: (g, self) => {
      const direct = (node: Node): string => {
        g.line(g.handOver())
        const value = emitSetting(g, { depth: "r.depth + 1" }, () => g.attemptFor(self, `${g.functionOf(node)}(r)`))
        g.phase = node.phase
        g.line(`i = ${asSmall("r.index")}; b = r.bit`)
        return value
      }
      return emitSuspend(g, g.cursor, self, direct, () => g.call(self))
    },
    emitWrite: (g, value, self) => {
      const direct = (node: Node): void => {
        g.line(`${g.handOver()}; w.depth++`)
        g.attemptFor(self, `${g.functionOf(node)}(w, ${value})`)
        g.phase = node.phase
        g.line(`w.depth--; u = w.bytes; i = ${asSmall("w.index")}; b = w.bit`)
      }
      emitSuspend(g, "w", self, direct, () => g.call(self, value))
    }
  })
}

const engineAt = (cursor: Reader | Writer, engine: Engine): Engine =>
  isTooDeepToCompile(cursor, engine) ? interpreter : engine

type Side = "reader" | "writer"

/** A `Read` or a `Write`. */
type Level = (cursor: Reader | Writer, value: unknown) => unknown

/** A codec that `dynamic` has chosen, as one place in compiled code keeps it. */
interface Choice {
  readonly node: Node
  readonly run: Level
  /** It needs neither a cell nor its path. */
  readonly isClosed: boolean
}

const choiceOf = (node: Node, run: Level): Choice => ({
  node,
  run,
  isClosed: unfold(node)?.every(({ free, traits }) => free.length === 0 && (traits & (LAZY | CUSTOM)) === 0) ?? false
})

/** Runs `body` one level deeper. */
const emitDeeper = (g: Emitter, side: Side, body: () => string): string => {
  if (side === "reader") return emitSetting(g as ReadEmitter, { depth: "r.depth + 1" }, body)
  g.line("w.depth++")
  const result = body()
  g.line("w.depth--")
  return result
}

/**
 * A layout chosen at run time from the value of a Ref. The codec is made once for each value; for an object, once in
 * each run. The value is untrusted data, so `choose` must return a codec for any value: `refine` the field first.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Sample = Codec.struct({ wide: Codec.bool }).pipe(
 *   Codec.extend(({ wide }) => ({ value: Codec.dynamic(wide, (isWide) => (isWide ? Codec.varint : Codec.uint(7))) }))
 * )
 * Codec.decodeSync(Sample)(Uint8Array.of(5)) // => { wide: false, value: 5 }
 * ```
 */
export const dynamic = <S, C extends Codec<unknown>>(from: Ref<S>, choose: (value: S) => C): Codec<C["Type"]> => {
  const ref = refOf(from, "dynamic")
  requireFunctions("dynamic", { "the second argument": choose })
  const visible = cellsInScope()
  const current = memoisedOn(ref, (value) =>
    nodeOf(
      inScope(visible, () => choose(value as S)),
      "dynamic"
    )
  )
  /** Each place looks the Ref's value up among those that it has met. Only its table changes, and never its source. */
  const emitChosen = (g: Emitter, self: Node, side: Side, cursor: string, value: string): string => {
    g.flush()
    const { engine } = g
    const met = new Map<unknown, Choice>()
    const general = (c: Reader | Writer, given: unknown, key: unknown, known: Choice | undefined): unknown => {
      if (known !== undefined && c.depth < COMPILED_DEPTH) return nested(c, known.node.free, known.run, given)
      const node = current(c, key)
      remember(met, key, () => choiceOf(node, engine[side](node) as Level))
      return nested(c, node.free, engineAt(c, engine)[side](node) as Level, given)
    }
    const key = g.attempt(g.ref(ref))
    const choice = g.value(`${g.constant(met)}.get(${key})`)
    const result = g.variable()
    const closed = new Node({ ...self.spec, opaque: false, uses: [], kit: undefined })
    const direct = (): string => g.callSource(closed, `${choice}.run`, undefined, value)
    emitBranches(g, [
      [
        `if (${choice} !== undefined && ${choice}.isClosed && ${isShallow(cursor)})`,
        () => g.line(`${result} = ${emitDeeper(g, side, direct)}`)
      ],
      ["else", () => g.line(`${result} = ${g.callWith(self, general, undefined, value, key, choice)}`)]
    ])
    return result
  }
  return define({
    ...unknownLayout,
    label: `dynamic(${ref.name})`,
    shape: seeing(visible, { kind: "Dynamic", ref, choose: () => current({ notes: undefined }) }),
    kit: levelKit,
    uses: [ref],
    readBack: (value, run) => (isKnown(ref) ? readBackLevel(current(run), value, run) : value),
    reader: (engine) => (r) => {
      const node = current(r)
      return nested(r, node.free, engineAt(r, engine).reader(node))
    },
    writer: (engine) => (w, value) => {
      const node = current(w)
      nested(w, node.free, engineAt(w, engine).writer(node), value)
    },
    emitRead: (g, self) => emitChosen(g, self, "reader", g.cursor, "undefined"),
    emitWrite: (g, value, self) => void emitChosen(g, self, "writer", "w", value)
  })
}
