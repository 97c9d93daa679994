import type { Writer } from "../../../internal/cursor/Writer.js"
import { fillBits, putBytes } from "../../../internal/cursor/writing.js"
import { isFailure, trace } from "../../../internal/failure/Failure.js"
import { regionApart } from "../../../internal/layout/regions.js"
import type { Engine, Node, Write } from "../../../internal/tree/Node.js"
import { interpreter } from "../../../internal/engines/interpreter.js"
import type { Cell, RefNode } from "../../../internal/tree/refs.js"
import type { Determinant } from "../../../internal/tree/shape.js"
import { type Layout, layouts } from "../layout.js"
import { type Amount, type LiveScope, type Members, state } from "../scope.js"
import { substreams } from "../substream.js"
import type { Placement } from "../write/Placement.js"
import type { Fitting, Need } from "./Fitting.js"

/** Where an expression has run. */
export interface Context {
  /** The nearest plain struct. */
  readonly plain: Frame | undefined
  readonly scope: LiveScope | undefined
  readonly index: number
  /** `_io.pos` */
  readonly pos: number
}

/** A struct as it was written. */
export interface Frame {
  readonly given: Members
  readonly fields: ReadonlyArray<{
    readonly key: string | number
    readonly node: Node
    readonly cells?: ReadonlyArray<Cell>
  }>
  readonly layout: Layout | undefined
  /** That of its own fields. For a plain struct, `outer` leads on. */
  readonly context: Context
  readonly outer: Frame | undefined
  /** The codec of the whole struct. */
  readonly node: Node | undefined
}

export interface Demand {
  readonly amount: Amount
  readonly context: Context
  readonly need: Need
}

/** A size that the encoder works out needs no fitting. */
const storedRef = (size: Determinant | "nul" | undefined): RefNode | undefined =>
  typeof size === "object" && size.kind === "Ref" && !size.ref.cells.some(({ derived }) => derived)
    ? size.ref
    : undefined

/** One write of the draft, which notes what its data needs and how to work each expression out again. */
export class Pass implements Fitting, Engine {
  readonly demands: Array<Demand> = []
  readonly placements: Array<Placement> = []
  readonly moves: Array<readonly [view: Placement, offset: number]> = []
  readonly frames: Map<unknown, Frame> = new Map()
  readonly frameOfScope: Map<LiveScope, Frame> = new Map()
  readonly params: Map<unknown, readonly [RefNode, Context]> = new Map()
  /** The expression behind each Ref that `Ksy.using` gives. */
  readonly bound: Map<Cell, RefNode> = new Map()
  private readonly writes = new Map<Node, Write>()
  private readonly nodes = new Map<Layout, Node>()
  private plain: Frame | undefined = undefined

  constructor(readonly isMeasuring: boolean) {}

  private contextAt(position: number): Context {
    const { scope, io } = state
    return { plain: this.plain, scope, index: scope?.index ?? 0, pos: Math.ceil((position - (io?.start ?? 0)) / 8) }
  }

  enter(layout: Layout, given: Members, scope: LiveScope): void {
    const fields = layout.seq.map(([key, node]) => ({ key, node }))
    const context = { plain: undefined, scope, index: 0, pos: scope.io.pos }
    const frame = { given, fields, layout, context, outer: undefined, node: this.nodes.get(layout) }
    this.frames.set(given, frame)
    this.frameOfScope.set(scope, frame)
  }

  pass(params: RefNode, given: unknown, position: number): void {
    this.params.set(given, [params, this.contextAt(position)])
  }

  demand(amount: Amount, position: number, need: Need): void {
    this.demands.push({ amount, context: this.contextAt(position), need })
  }

  place(placement: Placement): void {
    this.placements.push(placement)
  }

  move(view: Placement, offset: number): void {
    this.moves.push([view, offset])
  }

  mark(): () => void {
    const [demands, placements] = [this.demands.length, this.placements.length]
    return () => void (this.demands.splice(demands), this.placements.splice(placements))
  }

  reader: Engine["reader"] = interpreter.reader

  writer(node: Node): Write {
    return this.writes.get(node) ?? this.writes.set(node, this.build(node)).get(node)!
  }

  private build(node: Node): Write {
    const { shape, spec } = node
    if (layouts.has(node)) this.nodes.set(layouts.get(node)!, node)
    if (shape.kind === "Dynamic" && spec.binds?.length === 1) this.bound.set(spec.binds[0], shape.ref)
    const write = spec.writer(this)
    if (shape.kind === "Struct") return this.inFrame(node, shape.fields, write)
    if (!this.isMeasuring || substreams.has(node)) return write
    const ref = storedRef(shape.kind === "Array" ? shape.count : "size" in shape ? shape.size : undefined)
    if (ref === undefined) return write
    if (shape.kind === "Array") return this.items(ref, this.writer(shape.item), write)
    if (shape.kind === "Region") return this.region(ref, this.writer(shape.inner), !shape.mustFill)
    return this.payload(ref, write)
  }

  private inFrame(node: Node, fields: Frame["fields"], write: Write): Write {
    return (w, given) => {
      const outer = this.plain
      const context = { ...this.contextAt(w.position) }
      const frame = { given: given as Members, fields, layout: undefined, context, outer, node }
      this.frames.set(given, (this.plain = context.plain = frame))
      try {
        write(w, given)
      } finally {
        this.plain = outer
      }
    }
  }

  private items(count: RefNode, writeItem: Write, write: Write): Write {
    return (w, items) => {
      if (!Array.isArray(items)) return write(w, items)
      this.demand(count, w.position, { amount: items.length })
      if (Number(count.get()) === items.length) return write(w, items)
      items.forEach((item, k) => {
        try {
          writeItem(w, item)
        } catch (thrown) {
          throw trace(thrown, [k])
        }
      })
    }
  }

  private region(size: RefNode, write: Write, mayExceed: boolean): Write {
    return (w, value) => {
      const { position } = w
      const bytes = regionApart(w, write, value, position).bytes.slice()
      this.demand(size, position, { amount: bytes.length, mayExceed })
      putBytes(w, bytes)
    }
  }

  private payload(size: RefNode, write: Write): Write {
    return (w: Writer, data) => {
      const { position } = w
      let amount: number | undefined
      try {
        write(w, data)
      } catch (thrown) {
        if (!isFailure(thrown) || thrown.reason._tag !== "LengthMismatch") throw thrown
        fillBits(w, (amount = thrown.reason.actual) * 8)
      }
      this.demand(size, position, { amount: amount ?? (w.position - position) / 8, data })
    }
  }
}
