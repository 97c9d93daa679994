import { ownReader, ownWriter } from "../../internal/engines/compile.js"
import { compileRecord, SMALL_RECORD } from "../../internal/engines/encodeInto.js"
import { fixedLength } from "../../internal/engines/encoders.js"
import { compileDecoder, compileFixedEncoder, type Outcome } from "../../internal/engines/entry.js"
import { type Host, PREBUILT, type Prebuilt } from "../../internal/engines/prebuilt.js"
import { type Binding, tieredRunner } from "../../internal/engines/runners.js"
import { tiered } from "../../internal/engines/tiering.js"
import { defaultLimits } from "../../internal/failure/limits.js"
import type { Engine, Node } from "../../internal/tree/Node.js"
import { everyStart, type Start, startsBelow, usualStart } from "./starts.js"

// The compiler is run on all that a program could ask of it, with nothing to decode. It tells what else there is to do:
// `onDemand` of each function that it puts off, and the engine of each node that it is asked for.

const unused = (): undefined => undefined

/** Runners that throw, and those that give a `Result`. */
const outcomes: ReadonlyArray<Outcome> = [
  { succeed: undefined, fail: unused },
  { succeed: (value) => value, fail: unused }
]

const compileRunners = (node: Node, engine: Engine): void => {
  const length = fixedLength(node)
  for (const outcome of outcomes) {
    if (node.spec.emitRead !== undefined)
      for (const rejects of [true, false]) compileDecoder(node, engine, outcome, rejects, defaultLimits, unused)
    if (length !== undefined) compileFixedEncoder(node, engine, outcome, length)
    // A small codec has a switch between its tiers, and a program is likely to want two of them.
    tieredRunner(node, undefined, unused, () => 0, unused)
  }
  if (length !== undefined && length <= SMALL_RECORD) compileRecord(node, engine, length, unused)
}

const directions = ["reader", "writer"] as const
type Direction = (typeof directions)[number]

class Search implements Prebuilt {
  readonly copies = new Map<string, number>()
  private readonly tasks: Array<() => unknown> = []
  private readonly asked = { reader: new Set<Node>(), writer: new Set<Node>() }
  /** In the present round: the starts to compile nodes for, and what linking a source makes of its copies. */
  private starts: ReturnType<typeof startsBelow> = new Map()
  private count: (copies: number | undefined) => number = () => 0

  private readonly engine: Engine = {
    reader: (node) => (this.ask(node, "reader"), this.tiers.reader(node)),
    writer: (node) => (this.ask(node, "writer"), this.tiers.writer(node)),
    compiles: true
  }
  private readonly tiers: Engine = tiered(0, this.engine)

  find(source: string): undefined {
    this.copies.set(source, this.count(this.copies.get(source)))
  }

  foresee(compile: () => unknown): void {
    this.tasks.push(compile)
  }

  private ask(node: Node, direction: Direction): void {
    this.asked[direction].add(node)
    const [emit, own] = direction === "reader" ? [node.spec.emitRead, ownReader] : [node.spec.emitWrite, ownWriter]
    // Every engine runs a primitive as it is.
    if (node.shape.kind === "Leaf" || emit === undefined) return
    const starts: Iterable<Start> = this.starts.get(node) ?? everyStart
    for (const { lsb, aligned } of starts) own(node, this.engine, lsb, aligned)
  }

  private round(starts: Search["starts"], count: Search["count"], begin: () => void): void {
    this.starts = starts
    this.count = count
    begin()
    for (const task of this.tasks) task()
    this.tasks.length = 0
  }

  /** Asks again for each node that was asked for, and for `more`. `deep` adds the parts that their own functions run. */
  private askAll(more: Iterable<Node>, deep: boolean): void {
    for (const direction of directions) {
      for (const node of more) this.asked[direction].add(node)
      for (const node of this.asked[direction]) {
        this.engine[direction](node)
        if (deep) node.spec[direction](this.engine)
      }
    }
  }

  run(roots: ReadonlySet<Node>): void {
    const [usual, onCursor] = [startsBelow(roots, [usualStart]), startsBelow(roots, everyStart)]
    const nodes = [...usual.keys()]
    const atLeastOne: Search["count"] = (copies = 1) => copies

    // What the runners call. Equal sources would share one profile, so each gets a copy of its own.
    this.round(
      usual,
      (copies = 0) => copies + 1,
      () => {
        for (const root of roots) compileRunners(root, this.engine)
        this.askAll(roots, false)
      }
    )
    // The same for a cursor, which may be anywhere and in either order.
    const resolved = nodes.flatMap(({ shape }) => (shape.kind === "Suspend" ? [shape.resolve()] : []))
    this.round(onCursor, atLeastOne, () => this.askAll(resolved, false))
    // A part gets hot by itself in a long run, in a stream or in a source.
    this.round(usual, atLeastOne, () => this.askAll(nodes, true))
    // A part at any other start would make the file several times as large. It waits for its whole to get hot.
    this.round(
      new Map(),
      (copies = 0) => copies,
      () => this.askAll(nodes, true)
    )
  }
}

/** Each source that running these codecs can link, with the number of copies of it that they should have, which may be 0. */
export const sourcesOf = (codecs: ReadonlyArray<Node>): ReadonlyMap<string, number> => {
  const [host, key, search] = [globalThis as Host, Symbol.for(PREBUILT), new Search()]
  const before = host[key]
  host[key] = [search]
  try {
    search.run(new Set(codecs.map((node) => (node as Partial<Binding>).shared ?? node)))
  } finally {
    host[key] = before
  }
  return search.copies
}
