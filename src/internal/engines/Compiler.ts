import { trace } from "../failure/Failure.js"
import type { Step } from "../tree/emitters.js"
import type { Engine, Node } from "../tree/Node.js"
import { type Cell, type Computed, type RefNode, releaseCell, UNSET, valueOf } from "../tree/refs.js"

/** Engines stop optimising very long functions, so a larger subtree gets a function of its own. */
const NODES_PER_FUNCTION = 400

/** A longer run would keep more values alive than there are registers. */
export const MAX_RUN_BITS = 256

/** A cell that is filled in this function. */
interface Local {
  readonly variable: string
  /** The length of the path where it was filled. */
  readonly depth: number
  /** The variable may hold a `Late`. */
  readonly late: boolean
}

/** A function that starts as a stub, which compiles it. */
export interface Entry {
  run: unknown
}

export abstract class Compiler {
  private readonly lines: Array<string> = []
  protected readonly preamble: Array<string> = []
  protected readonly path: Array<Step> = []
  readonly constants = new Map<unknown, string>()
  protected readonly locals = new Map<Cell, Local>()
  /** Cells whose values this function has handed to a call. */
  private readonly published = new Set<Cell>()
  /** The variables that keep a computed Ref's result, and then its inputs. */
  private readonly memos = new Map<Computed, ReadonlyArray<string>>()
  /** Gives the function for a node that starts on a byte boundary. */
  entryOf: ((node: Node, engine: Engine, lsb: boolean) => Entry) | undefined = undefined
  private readonly hoisted = new Map<Cell, string>()
  private names = 0
  private nodes = 0
  unreachable = false
  inBounds = false

  constructor(
    readonly engine: Engine,
    public lsb: boolean,
    public phase: number | undefined,
    /** The source of a statement that ends the function with a failure. */
    private readonly exit: (g: Compiler, thrown: string) => string
  ) {}

  abstract flush(): void

  /** The source of the position at which the current field starts. */
  protected abstract fieldStart(): string

  name(prefix: string): string {
    return prefix + this.names++
  }

  constant(value: unknown): string {
    let name = this.constants.get(value)
    if (name === undefined) this.constants.set(value, (name = this.name("k")))
    return name
  }

  literal(value: unknown): string {
    if (typeof value === "string") return JSON.stringify(value)
    if (typeof value === "number") return value > 0 || Object.is(value, 0) ? `${value}` : `(-${-value})`
    return typeof value === "boolean" || value === undefined || value === null ? `${value}` : this.constant(value)
  }

  line(source: string): void {
    this.lines.push(source)
  }

  slot(): (source: string) => void {
    const index = this.lines.push("") - 1
    return (source) => void (this.lines[index] = source)
  }

  value(expression: string): string {
    const name = this.name("v")
    this.line(`const ${name} = ${expression}`)
    return name
  }

  variable(initial = "undefined"): string {
    const name = this.name("v")
    this.line(`let ${name} = ${initial}`)
    return name
  }

  persistent(initial: string): string {
    const name = this.name("v")
    this.preamble.push(`let ${name} = ${initial}`)
    return name
  }

  apply(f: unknown, ...args: ReadonlyArray<string>): string {
    return `${this.constant(f)}(${args.join(", ")})`
  }

  bind(cells: ReadonlyArray<Cell>, variable: string): void {
    for (const cell of cells) this.locals.set(cell, { variable, depth: this.depth, late: false })
  }

  bindLate(cells: ReadonlyArray<Cell>, variable: string): void {
    for (const cell of cells) this.locals.set(cell, { variable, depth: this.depth, late: true })
  }

  scope<A>(body: () => A): A {
    const outer = [...this.locals]
    const result = body()
    this.locals.clear()
    for (const [cell, local] of outer) this.locals.set(cell, local)
    return result
  }

  ref(ref: RefNode): string {
    if (ref.kind === "Computed") return this.computed(ref)
    const local = this.locals.get(ref)
    if (local !== undefined) return local.late ? this.apply(valueOf, local.variable) : local.variable
    let name = this.hoisted.get(ref)
    if (name === undefined) this.hoisted.set(ref, (name = this.persistent(`${this.constant(ref)}.get()`)))
    return name
  }

  private computed(ref: Computed): string {
    if (ref.inputs.length === 0) return this.apply(ref.f)
    const depth = Math.max(...ref.cells.map((cell) => this.locals.get(cell)?.depth ?? -1))
    if (depth < 0) return `${this.constant(ref)}.get()`
    // Inputs that are new in each round of the innermost loop need no comparison, unless they were used before.
    const mayRepeat = this.memos.has(ref) || this.path.slice(depth).some((step) => typeof step === "object")
    if (!this.memos.has(ref)) {
      this.memos.set(ref, [this.persistent("0"), ...ref.inputs.map(() => this.persistent(this.constant(UNSET)))])
    }
    const [result, ...seen] = this.memos.get(ref)!
    const inputs = ref.inputs.map(() => this.persistent("0"))
    const each = (source: (k: number) => string, separator: string): string =>
      inputs.map((_, k) => source(k)).join(separator)
    const load = each((k) => `${inputs[k]} = ${this.ref(ref.inputs[k])}`, ", ")
    const run = `(${result} = ${this.apply(ref.f, ...inputs)}, ${each((k) => `${seen[k]} = ${inputs[k]}`, ", ")}, ${result})`
    const same = each((k) => `Object.is(${seen[k]}, ${inputs[k]})`, " && ")
    return `(${load}, ${mayRepeat ? `${same} ? ${result} : ${run}` : run})`
  }

  direct(node: Node): string {
    return `${this.constant(this.entryOf!(node, this.engine, this.lsb))}.run`
  }

  get depth(): number {
    return this.path.length
  }

  get bit(): string {
    return this.phase === undefined ? "b" : `${this.phase}`
  }

  protected within<A>(step: Step, body: () => A): A {
    this.path.push(step)
    const result = body()
    this.path.pop()
    return result
  }

  protected leave(thrown: string): string {
    return this.exit(this, thrown)
  }

  /** The sources of the path's keys. */
  protected steps(): Array<string> {
    return this.path.map((step) => (typeof step === "object" ? `${step.counter} + ${step.plus}` : this.literal(step)))
  }

  fail(thrown: string): string {
    return this.leave(this.apply(trace, thrown, `[${this.steps().join(", ")}]`, this.fieldStart()))
  }

  failIf(condition: string, failure: string): void {
    this.line(`if (${condition}) ${this.fail(failure)}`)
  }

  attempt(expression: string, cleanUp = ""): string {
    const result = this.variable()
    const after = cleanUp === "" ? "" : ` finally { ${cleanUp} }`
    this.line(`try { ${result} = ${expression} } catch (e) { ${this.fail("e")} }${after}`)
    return result
  }

  attemptFor(node: Node, expression: string, restores: Array<string> = []): string {
    for (const [cell, { variable }] of this.locals) {
      if (!node.opaque && !node.free.includes(cell)) continue
      const slot = `${this.constant(cell)}.value`
      restores.push(`${slot} = ${this.value(slot)}`)
      this.line(`${slot} = ${variable}`)
      this.published.add(cell)
    }
    return this.attempt(expression, restores.join("; "))
  }

  /** Whether `node` still fits in this function. */
  protected fits(node: Node): boolean {
    return this.nodes++ === 0 || node.weight === 1 || this.nodes + node.weight <= NODES_PER_FUNCTION
  }

  phaseAfter(advance: number | undefined): number | undefined {
    return this.phase === undefined || advance === undefined ? undefined : (this.phase + advance) % 8
  }

  advanceBy(bits: string): void {
    this.line(`b = ${this.bit} + ${bits}; i += b >> 3; b &= 7`)
    this.phase = undefined
  }

  protected advanceRun(bits: number): void {
    if (this.phase === undefined) {
      if (bits % 8 === 0) this.line(`i += ${bits / 8}`)
      else this.advanceBy(`${bits}`)
      return
    }
    this.line(`i += ${(this.phase + bits) >> 3}`)
    this.phase = (this.phase + bits) & 7
  }

  /** The source of the function's body. `last` ends it. */
  body(last: string): string {
    const source = [...this.preamble, ...this.lines, last].filter((line) => line !== "").join("\n")
    // What was computed from a cell is kept from one call to the next, until this function ends.
    const releases = [...this.published].map((cell) => {
      const name = this.constant(cell)
      return `if (${name}.keepers !== undefined) ${this.apply(releaseCell, name, `${name}.value`)}`
    })
    return releases.length === 0 ? source : `try {\n${source}\n} finally {\n${releases.join("\n")}\n}`
  }
}
