import type { Codec, Ref } from "../../Codec.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { positionOf } from "../../internal/parts/control.js"
import { CellRef, ComputedRef } from "../../internal/parts/refClasses.js"
import type { ReadEmitter } from "../../internal/tree/emitters.js"
import { exactly } from "../../internal/tree/extent.js"
import { ALTERS, around, define, leaf, type Node, nodeOf, type NodeSpec, refOf } from "../../internal/tree/Node.js"
import { isKnown, readBack, valueOfChild } from "../../internal/tree/readBack.js"
import { isRef, withCells } from "../../internal/tree/refs.js"
import { evaluate, type Expression, fromExpression, state } from "./scope.js"

/** The part of a spec for a node that gives its child's value. */
export const through = (inner: Node): Omit<NodeSpec, "reader" | "writer"> => ({
  ...around(inner),
  label: inner.label,
  ...valueOfChild(inner),
  shape: { kind: "Through", inner }
})

/** Emits `evaluate`, after a `flush`. `code` may stand for the call of the expression. */
export const emitEvaluate = (g: ReadEmitter, expression: Expression<unknown>, code?: string): string => {
  const result = g.variable()
  const live = g.constant(state)
  g.line(`if (${live}.io !== undefined) ${live}.io.at = ${positionOf(g)}`)
  g.line(`try { ${result} = ${code ?? g.apply(expression, `${live}.scope`)} }`)
  g.line(`catch (e) { ${g.fail(g.apply(fromExpression, "e"))} }`)
  return result
}

const noScope = (): never => {
  throw mistake("Ksy.ref", "an expression runs only inside a Ksy.struct that is being decoded or encoded")
}

export class ScopeRef extends ComputedRef {
  // Compiled code calls `f`, which is short enough to be inlined everywhere.
  constructor(readonly expression: Expression<unknown>) {
    super([], () => expression(state.scope as never), "its expression")
  }

  override get(): unknown {
    return state.scope === undefined ? noScope() : this.f()
  }
}

/**
 * A Ref to an expression that cannot fail and does not look at a stream. Others need `using`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * type Row = { last: number; cells: Array<number> }
 * const count = Ksy.ref(({ self }: Ksy.Scope<Row>) => self.last + 1)
 * const Row = Ksy.struct<Row>("row", { last: Codec.uint(8), cells: Codec.array(Codec.uint(8), count) })
 * Codec.decodeSync(Row)(Uint8Array.of(1, 7, 8)).cells // => [7, 8]
 * ```
 */
export const ref = <A>(expression: Expression<A>): Ref<A> => new ScopeRef(expression) as unknown as Ref<A>

/**
 * Runs an expression, or a `compute` that may fail, where the codec starts, and gives the codec a Ref to the result.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * const half = Ksy.using(({ io }: Ksy.Scope) => Math.floor(io.size / 2), (size) => Codec.string(size))
 * const Halves = Ksy.struct<{ a: string; b: string }>("halves", { a: half, b: half })
 * Codec.decodeSync(Halves)(Uint8Array.of(0x61, 0x62)) // => { a: "a", b: "b" }
 * ```
 */
export const using = <T, A>(given: Expression<T> | Ref<T>, build: (value: Ref<T>) => Codec<A>): Codec<A> => {
  const source = refOf(typeof given === "function" ? ref(given) : given, "Ksy.using")
  const expression = typeof given === "function" ? given : () => source.get()
  const cell = new CellRef("its expression")
  const inner = nodeOf(build(cell as never), "Ksy.using")
  const cells = [cell]
  // What the expression gave at the start may not be what it would give afterwards.
  let latest: unknown
  return define({
    ...through(inner),
    shape: { kind: "Dynamic", ref: source, choose: () => inner },
    uses: [source],
    binds: cells,
    readBack: (value, run) => withCells(cells, [latest], () => readBack(inner, value, run)),
    emitReadBack: undefined,
    reader: (engine) => {
      const read = engine.reader(inner)
      return (r) => withCells(cells, [evaluate(expression, r.position)], () => read(r))
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      return (w, value) => {
        const result = evaluate(expression, w.position)
        withCells(cells, [result], () => write(w, value))
        latest = typeof result === "object" ? undefined : result
      }
    },
    emitRead: (g) => {
      g.flush()
      const result =
        source.kind === "Cell" || source instanceof ScopeRef
          ? emitEvaluate(g, expression, source.kind === "Cell" ? g.ref(source) : undefined)
          : emitEvaluate(g, expression, g.apply(source.f, ...source.inputs.map((input) => g.value(g.ref(input)))))
      return g.scope(() => (g.bind(cells, result), g.read(inner)))
    }
  })
}

/**
 * A value instance that is worked out at once. It takes no bits, and encoding works it out anew.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * const Date = Codec.struct({ offset: Codec.uint(8) }).pipe(
 *   Codec.extend(({ offset }) => ({ year: Ksy.value(Codec.compute([offset], (n) => n + 1980)) }))
 * )
 * Codec.decodeSync(Date)(Uint8Array.of(20)) // => { offset: 20, year: 2000 }
 * ```
 */
export const value = <A>(from: Ref<A> | A): Codec<A> => {
  const source = isRef(from) ? from : new ComputedRef([], () => from)
  return define({
    label: "value",
    shape: { kind: "Dynamic", ref: source, choose: (result) => nodeOf(only(result), "Ksy.value") },
    extent: exactly(0),
    uses: [source],
    traits: ALTERS,
    readBack: (given) => (isKnown(source) ? source.get() : given),
    reader: () => () => source.get(),
    writer: () => () => {},
    emitRead: (g) => g.value(g.ref(source)),
    emitWrite: () => {}
  })
}

/** A codec of no bits with one value, for `arbitrary`. */
const only = (result: unknown): Codec<unknown> =>
  leaf({
    label: "value",
    extent: exactly(0),
    domain: { kind: "OneOf", values: [result] },
    read: () => result,
    write() {}
  })
