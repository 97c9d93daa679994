import type { Reader } from "../cursor/Reader.js"
import { type Failure, trace } from "../failure/Failure.js"
import type { ResolvedLimits } from "../failure/limits.js"
import { asSmall, type ReadEmitter, type Step } from "../tree/emitters.js"
import type { Node } from "../tree/Node.js"
import { Compiler, MAX_RUN_BITS } from "./Compiler.js"
import { RunLoads } from "./words.js"

/** Where a field starts. Its line saves `i` and `b`, and is written only if a failure needs them later. */
interface Start {
  readonly slot: (source: string) => void
  readonly name: string
  readonly phase: number | undefined
  readonly run: Run | undefined
  readonly offset: number
}

/** A field in a run, as the slow path needs it. */
interface Member {
  readonly offset: number
  readonly width: number
  readonly path: ReadonlyArray<Step>
  /** Where the innermost field starts in the run, if it does. */
  readonly start: number | undefined
  readonly check: ((r: Reader) => Failure | undefined) | undefined
}

interface Run {
  readonly slot: (source: string) => void
  readonly loads: RunLoads
  readonly members: Array<Member>
  /** The field that was under way when the run opened. */
  readonly outer: Start
  bits: number
}

/** Finds the failure that the interpreter would meet in a run that the input is too short for. */
const explainShortRun = (
  members: ReadonlyArray<Member>,
  r: Reader,
  outerStart: number,
  counters: Record<string, number>
): Failure => {
  const runStart = r.position
  for (const { offset, width, path, start, check } of members) {
    r.seek(runStart + offset)
    const failure = width > r.remaining ? r.short(width) : check?.(r)
    if (failure === undefined) continue
    const keys = path.map((step) => (typeof step === "object" ? counters[step.counter] + step.plus : step))
    return trace(failure, keys, start === undefined ? outerStart : runStart + start)
  }
  throw new Error("effect-bitcodec: no field of the run is short")
}

export class ReadCompiler extends Compiler implements ReadEmitter {
  protected readonly isOnBoundary = "b === 0"
  cursor = "r"
  /** The source of `Reader.base`, with a plus sign. */
  base = "r.base + "
  /** The source of `i`, with a plus sign. It is empty while `i` is known to be zero. */
  index = "i + "
  /** The limits, where they are known when compiling. */
  limits: ResolvedLimits | undefined = undefined
  readonly changed = new Set<string>()
  declare restoring: ReadEmitter["restoring"]
  private run: Run | undefined = undefined
  /** The function's own node is no field. The field that it is part of knows where it starts. */
  private readonly outside: Start = this.here()
  private start: Start = this.outside

  read(node: Node): string {
    if (node.spec.emitRead === undefined) return this.call(node)
    return this.fits(node) ? node.spec.emitRead(this, node) : this.callSource(node, this.functionOf(node), node.phase)
  }

  field<A>(step: Step, body: () => A): A {
    return this.part(() => this.within(step, body))
  }

  part<A>(body: () => A): A {
    const outer = this.start
    this.start = this.here()
    const result = body()
    this.start = outer
    return result
  }

  override attemptFor(node: Node, expression: string): string {
    return super.attemptFor(node, expression, node.kit.emitTrail?.(this, node, this.steps()))
  }

  call(node: Node): string {
    return this.callWith(node, node.spec.reader(this.engine), node.phase)
  }

  callSource(node: Node, f: string, advance: number | undefined, ...args: ReadonlyArray<string>): string {
    this.flush()
    this.line(this.handOver())
    const result = this.attemptFor(node, `${f}(${["r", ...args].join(", ")})`)
    this.phase = this.phaseAfter(advance)
    this.line(this.phase === undefined ? `i = ${asSmall("r.index")}; b = r.bit` : `i = ${asSmall("r.index")}`)
    return result
  }

  /** The statements that bring the `Reader` up to date. */
  handOver(): string {
    return `void ${this.cursor}; r.index = i; r.bit = ${this.bit}; r.lsb = ${this.lsb}`
  }

  get remaining(): string {
    return `((end - i) * 8 - ${this.bit})`
  }

  get maxItems(): string {
    return `${this.limits === undefined ? "r.limits" : this.constant(this.limits)}.maxArrayLength`
  }

  join(width: number, check?: Member["check"]): void {
    const { start } = this
    if (this.run !== undefined) {
      const known = start.run === this.run || start === this.run.outer
      if (!known || this.run.bits + width > MAX_RUN_BITS) this.flush()
    }
    const run = (this.run ??= {
      slot: this.slot(),
      loads: new RunLoads(this.name("w"), this.lsb, this.phase, this.index),
      members: [],
      outer: start,
      bits: 0
    })
    const path = [...this.path]
    run.members.push({ offset: run.bits, width, path, start: start.run === run ? start.offset : undefined, check })
  }

  skip(width: number): void {
    this.run!.bits += width
  }

  bits(width: number, swap = false): string {
    if (width === 0) return "0"
    if (width > 32) {
      const first = this.bits(32, swap)
      const rest = this.bits(width - 32, swap)
      return this.lsb === swap ? `(${first} * ${2 ** (width - 32)} + ${rest})` : `(${rest} * ${2 ** 32} + ${first})`
    }
    const source = this.run!.loads.field(this.run!.bits, width, swap)
    this.skip(width)
    return source
  }

  flush(): void {
    const { run } = this
    this.index = "i + "
    if (run === undefined) return
    const statements = run.loads.statements(run.bits)
    if (!this.inBounds) statements.unshift(this.boundsCheck(run))
    run.slot(statements.join("\n"))
    this.run = undefined
    this.advanceRun(run.bits)
  }

  private boundsCheck({ members, outer }: Run): string {
    // An array joins with its whole size, which may reach past the end of the run.
    const bits = Math.max(...members.map((member) => member.offset + member.width))
    const bytes = this.phase === undefined ? `((b + ${bits + 7}) >> 3)` : Math.ceil((this.phase + bits) / 8)
    const counters = members[0].path.flatMap((step) => (typeof step === "object" ? [step.counter] : []))
    const failure = this.apply(
      explainShortRun,
      this.constant(members),
      "r",
      this.positionOf(outer),
      `{ ${counters.join(", ")} }`
    )
    return `if (i + ${bytes} > end) ${this.escape?.("") ?? `{ ${this.handOver()}; ${this.leave(failure)} }`}`
  }

  private here(): Start {
    return { slot: this.slot(), name: this.name("p"), phase: this.phase, run: this.run, offset: this.run?.bits ?? 0 }
  }

  private positionOf(start: Start): string {
    if (start === this.outside) return "-1"
    const { slot, name, phase, offset } = start
    slot(phase === undefined ? `const ${name} = i, ${name}b = b` : `const ${name} = i`)
    return `${this.base}${name} * 8 + ${phase ?? `${name}b`} + ${offset}`
  }

  protected fieldStart(): string {
    return this.positionOf(this.start)
  }
}
