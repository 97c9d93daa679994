import { asCodec } from "../../../internal/tree/Node.js"
import { decodeResult, encodeResult } from "../../../run.js"
import type { Amount, Members } from "../scope.js"
import { isZero } from "../unread/Unread.js"
import { textOf } from "../whereabouts.js"
import { sameBytes } from "../write/difference.js"
import type { Draft } from "./Draft.js"
import { Evaluation, isSame, type Variable } from "./Evaluation.js"
import { invert, isMonotone, isPeriodic } from "./invert.js"
import type { Context, Demand, Pass } from "./Pass.js"
import { spellings } from "./spellings.js"

/** The demand that has last set a field, by its place in a pass. */
interface Claim {
  readonly by: unknown
  readonly mayExceed: boolean
}

export type Claims = Map<Members, Map<string, Claim>>

interface Equation {
  readonly amount: Amount
  readonly context: Context
  readonly target: number
}

const LONGEST_NUMBER = 10

const inFormOf = (like: Variable["value"], n: number): Variable["value"] =>
  typeof like === "string" ? `${n}`.padStart(like.length, "0") : typeof like === "bigint" ? BigInt(n) : n

const holderOf = ({ plain, scope }: Context): unknown => (plain?.context.scope === scope ? (plain ?? scope) : scope)

/** Changes the fields of a draft so that expressions give what one pass has asked for. */
export class Solver {
  hasChanged = false
  /** The expressions that could not be solved, what each gives now, and why. */
  readonly problems: Array<{
    readonly stated: number | undefined
    readonly expression: string
    readonly text: string
  }> = []
  private readonly demandsOf = new Map<unknown, Array<Demand>>()

  constructor(
    private readonly draft: Draft,
    private readonly pass: Pass,
    private readonly claims: Claims
  ) {}

  private evaluate({ amount, context }: Omit<Equation, "target">, supposed?: Variable): Evaluation {
    return new Evaluation(this.pass, amount, context, supposed)
  }

  private formula(equation: Omit<Equation, "target">, variable: Variable): (x: number) => number | undefined {
    return (x) => this.evaluate(equation, { ...variable, value: inFormOf(variable.value, x) }).result
  }

  set(holder: Members, key: string, value: unknown): void {
    this.draft.set(holder, key, value)
    this.hasChanged = true
  }

  meetDemands(): void {
    this.pass.demands.forEach((demand, place) => {
      const { amount, context, need } = demand
      const holder = holderOf(context)
      const earlier = this.demandsOf.get(holder) ?? this.demandsOf.set(holder, []).get(holder)!
      const target = typeof need.amount === "number" ? need.amount : need.amount.needed
      const now = this.evaluate(demand)
      if (now.result !== target && !this.pad(demand, now, earlier)) {
        this.solve({ amount, context, target }, { by: place, mayExceed: need.mayExceed === true }, earlier)
      }
      // The items of a list have one expression.
      if (earlier.at(-1)?.amount !== amount) earlier.push(demand)
    })
  }

  /** The fields that the sizes before it in the same struct depend on. */
  private spokenFor(earlier: ReadonlyArray<Demand>, amount: Amount): Array<Variable> {
    return earlier.filter((other) => other.amount !== amount).flatMap((other) => this.evaluate(other).variables)
  }

  /** Resizes bytes that only fill up to a position, or up to a multiple of an earlier size. */
  private pad(demand: Demand, now: Evaluation, earlier: ReadonlyArray<Demand>): boolean {
    const { amount, context, need } = demand
    const { data } = need
    if (!(data instanceof Uint8Array) || now.readsSize || !(now.result! >= 0)) return false
    const stored = now.variables.filter(({ isWorkedOut }) => !isWorkedOut)
    const taken = this.spokenFor(earlier, amount)
    const atPosition = (pos: number): number | undefined =>
      this.evaluate({ amount, context: { ...context, pos } }).result
    const followsPosition =
      now.readsPosition && (isPeriodic(atPosition, context.pos) || (stored.length === 0 && isZero(data)))
    const followsSize = stored.some(
      (variable) =>
        taken.some((other) => isSame(variable, other)) &&
        isPeriodic(this.formula(demand, variable), Number(variable.value))
    )
    if (!followsPosition && !followsSize) return false
    for (const holder of [context.plain?.given, this.pass.frameOfScope.get(context.scope!)?.given]) {
      const key = Object.keys(holder ?? {}).find((name) => holder![name] === data)
      if (key === undefined) continue
      const padding = new Uint8Array(now.result!)
      padding.set(data.subarray(0, padding.length))
      this.set(holder!, key, padding)
      return true
    }
    return false
  }

  /** Whether the expression gives the target afterwards. */
  solve(equation: Equation, claim: Claim, earlier: ReadonlyArray<Demand> = []): boolean {
    const { result, variables } = this.evaluate(equation)
    const { target } = equation
    if (result === target) return true
    const refuse = (why: string): false => {
      const expression = textOf(equation.amount)
      this.problems.push({ stated: result, expression, text: `${expression} must be ${target}, ${why}` })
      return false
    }
    const taken = this.spokenFor(earlier, equation.amount)
    const numbers = variables.filter((variable) => variable.isWorkedOut && this.spellingsOf(variable).length > 0)
    const isPartOfNumber = ({ holder }: Variable): boolean => numbers.some((number) => holds(number.holder, holder))
    const fields = variables.filter((variable) => !variable.isWorkedOut && !isPartOfNumber(variable))
    const outermost = numbers.filter((one, k) => !numbers.slice(0, k).some(({ holder }) => holds(holder, one.holder)))
    const choices = narrow(
      [...outermost, ...fields],
      (variable) => isMonotone(this.formula(equation, variable), Number(variable.value)),
      (variable) => !taken.some((other) => isSame(variable, other))
    )
    const solutions = choices.flatMap((variable) => {
      const x = invert(this.formula(equation, variable), Number(variable.value), target)
      return x === undefined ? [] : [[variable, x] as const]
    })
    const isOpen =
      choices.length > 1 && choices.every((one) => isMonotone(this.formula(equation, one), Number(one.value)))
    if (isOpen || solutions.length > 1)
      return refuse(`and fit cannot choose between ${choices.map(({ key }) => key).join(" and ")}`)
    if (solutions.length === 0) return refuse("and no value of one field gives that")
    const [[variable, x]] = solutions
    const { holder, key } = variable
    const claims = this.claims.get(holder) ?? this.claims.set(holder, new Map()).get(holder)!
    const other = claims.get(key)
    const isSmaller = target < (result ?? 0)
    if (other !== undefined && other.by !== claim.by && (isSmaller || !other.mayExceed))
      return refuse(`but other data needs ${key} as it is`)
    // A region that merely has room to spare gives way to any other.
    if (!(isSmaller && claim.mayExceed)) claims.set(key, claim)
    if (variable.isWorkedOut) return this.respell(variable, x) || refuse(`which ${key} cannot hold`)
    this.set(holder, key, inFormOf(variable.value, x))
    return true
  }

  /** The spellings that give the bytes of the struct from this value of it. With any, it is nothing but that number. */
  private spellingsOf({ holder, value }: Variable): Array<(n: number) => Uint8Array> {
    const { node, layout } = this.pass.frames.get(holder) ?? {}
    if (node === undefined || layout?.params.length || node.min > LONGEST_NUMBER * 8 || !(Number(value) >= 0)) return []
    const encoded = node.free.length > 0 ? undefined : encodeResult(asCodec<unknown>(node))(holder)
    if (encoded?._tag !== "Success") return []
    return spellings
      .map((spell) => (n: number) => Uint8Array.from(spell(n, encoded.success.length)))
      .filter((spell) => sameBytes(spell(Number(value)), encoded.success))
  }

  private respell(variable: Variable, n: number): boolean {
    const { holder, key } = variable
    const codec = asCodec<Members>(this.pass.frames.get(holder)!.node!)
    for (const spell of this.spellingsOf(variable)) {
      const decoded = decodeResult(codec)(spell(n))
      if (decoded._tag === "Failure") continue
      const member = decoded.success[key] as { get?: () => unknown }
      if (Number(member.get?.() ?? member) !== n) continue
      for (const [name, value] of Object.entries(decoded.success)) this.set(holder, name, value)
      // Its parts are new, so this pass knows nothing of how their values are worked out.
      this.pass.frames.delete(holder)
      return true
    }
    return false
  }
}

/** Whether `part` is `whole` or lies in it. */
const holds = (whole: unknown, part: unknown): boolean =>
  whole === part ||
  (typeof whole === "object" &&
    whole !== null &&
    !ArrayBuffer.isView(whole) &&
    Object.values(whole).some((member) => holds(member, part)))

/** Applies each test in turn, unless it would leave nothing. */
const narrow = <A>(all: Array<A>, ...tests: ReadonlyArray<(one: A) => boolean>): Array<A> =>
  tests.reduce((left, test) => {
    const passed = left.length > 1 ? left.filter(test) : left
    return passed.length > 0 ? passed : left
  }, all)
