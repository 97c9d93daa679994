import type { Codec, Ref } from "../Codec.js"
import type { Binding } from "../internal/engines/runners.js"
import { requireFunctions } from "../internal/failure/mistakes.js"
import { CellRef, ComputedRef } from "../internal/parts/refClasses.js"
import type { Emitter } from "../internal/tree/emitters.js"
import { inScope } from "../internal/tree/inScope.js"
import { around, asCodec, define, Node, nodeOf, type NodeSpec } from "../internal/tree/Node.js"
import { isKnown, readBack } from "../internal/tree/readBack.js"
import { type Cell, isRef, type RefNode, UNSET, withCells } from "../internal/tree/refs.js"
import type { Shape } from "../internal/tree/shape.js"

/** `inner`, with the value of `ref` in its cell. */
const specWith = (inner: Node, cells: ReadonlyArray<Cell>, ref: RefNode): NodeSpec => {
  const emitBound = <A>(g: Emitter, body: () => A): A => {
    g.flush()
    return g.scope(() => (g.bind(cells, g.value(g.ref(ref))), body()))
  }
  return {
    ...around(inner),
    label: inner.label,
    shape: { kind: "Context", inner, ref, cells },
    uses: [ref],
    binds: cells,
    readBack: (value, run) => withCells(cells, [isKnown(ref) ? ref.get() : UNSET], () => readBack(inner, value, run)),
    reader: (engine) => {
      const read = engine.reader(inner)
      return (r) => withCells(cells, [ref.get()], () => read(r))
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      return (w, value) => withCells(cells, [ref.get()], () => write(w, value))
    },
    emitRead: (g) => emitBound(g, () => g.read(inner)),
    emitWrite: (g, value) => emitBound(g, () => g.write(inner, value))
  }
}

/** Up to this size a binding is part of the code around it. A larger one is worth a call, and is then compiled only once. */
const INLINED_NODES = 32

/** Binds values. All of them run through one node, which takes the value of the binding that is running. */
const valueBinder = (inner: Node, cells: ReadonlyArray<Cell>): ((context: unknown) => Node) => {
  let running: unknown
  const shared = new Node(specWith(inner, cells, new ComputedRef([], () => running)))

  // A node takes long to make, so a binding inherits from the shared one and gets a spec only if something asks.
  class Bound implements Binding {
    declare readonly shared: Node
    built: Node["built"] = undefined

    constructor(private readonly context: unknown) {}

    get shape(): Shape {
      return this.spec.shape
    }

    get spec(): NodeSpec {
      return (this as unknown as Node).once(Bound, () => ({
        ...specWith(inner, cells, new ComputedRef([], () => this.context)),
        reader: (engine) => this.bind(engine.reader(shared)),
        writer: (engine) => this.bind(engine.writer(shared)),
        ...(inner.weight > INLINED_NODES && { emitRead: undefined, emitWrite: undefined })
      }))
    }

    bind<F>(run: F): F {
      const { context } = this
      return ((first: unknown, second: unknown, third: unknown): unknown => {
        const outer = running
        running = context
        try {
          return (run as (...args: Array<unknown>) => unknown)(first, second, third)
        } finally {
          running = outer
        }
      }) as F
    }
  }
  Object.setPrototypeOf(Object.assign(Bound.prototype, { shared }), shared)
  return (context) => new Bound(context) as unknown as Node
}

/**
 * A codec with a parameter that is not in the bytes, such as a key or a baseline. The tree is built and compiled once,
 * and binding a value costs about as much as a call. The parameter may be a Ref.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Sample = Codec.withContext((depth: Codec.Ref<number>) => Codec.uint(depth))
 * Codec.encodeSync(Sample(12))(0xabc) // => Uint8Array.of(0xab, 0xc0)
 * ```
 */
export const withContext = <C, A>(build: (context: Ref<C>) => Codec<A>): ((context: C | Ref<C>) => Codec<A>) => {
  requireFunctions("withContext", { "the argument": build })
  const cells = [new CellRef("context")]
  const inner = nodeOf(
    inScope(cells, () => build(cells[0] as never)),
    "withContext"
  )
  const bindValue = valueBinder(inner, cells)
  const bind = (context: C | Ref<C>): Codec<A> =>
    isRef(context) ? define(specWith(inner, cells, context)) : asCodec(bindValue(context))
  // By this, `bitcodec compile` knows it among the functions that a module exports.
  return Object.assign(bind, { "~effect-bitcodec/withContext": true })
}
