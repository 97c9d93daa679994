import { isFailure } from "../../../internal/failure/Failure.js"
import type { Node } from "../../../internal/tree/Node.js"
import type { RefNode } from "../../../internal/tree/refs.js"
import { ScopeRef } from "../refs.js"
import type { Amount, Expression, LiveScope, Members } from "../scope.js"
import type { Context, Frame, Pass } from "./Pass.js"

/** A field of the draft that holds an integer. If `isWorkedOut`, it is a value instance. */
export interface Variable {
  readonly holder: Members
  readonly key: string
  readonly value: number | bigint | string
  readonly isWorkedOut: boolean
}

export const isSame = (a: Variable, b: Pick<Variable, "holder" | "key">): boolean =>
  a.holder === b.holder && a.key === b.key

const isInteger = (value: unknown): value is Variable["value"] =>
  Number.isInteger(value) || typeof value === "bigint" || (typeof value === "string" && /^\d{1,15}$/.test(value))

/** The Ref of a value instance that is worked out at once. */
const refOfValue = ({ shape, max, label }: Node): RefNode | undefined =>
  shape.kind === "Unstored" || (shape.kind === "Dynamic" && max === 0 && /^(value$|computed\()/.test(label))
    ? shape.ref
    : undefined

/** Works an expression out from the draft as it is now, and notes what it reads. One variable may have another value. */
export class Evaluation {
  readonly variables: Array<Variable> = []
  readsPosition = false
  readsSize = false
  /** `undefined` if the expression fails. */
  readonly result: number | undefined
  private readonly known = new Map<unknown, Map<string, unknown>>()

  constructor(
    private readonly pass: Pass,
    amount: Amount,
    context: Context,
    private readonly supposed?: Variable
  ) {
    try {
      const result = Number(typeof amount === "function" ? this.run(amount, context) : this.ofRef(amount, context))
      this.result = Number.isNaN(result) ? undefined : result
    } catch (thrown) {
      if (!isFailure(thrown) && !(thrown instanceof Error)) throw thrown
    }
  }

  private run(expression: Expression<unknown>, context: Context): unknown {
    return expression(this.scopeFor(context.scope, context) as never)
  }

  private scopeFor(scope: LiveScope | undefined, at?: Context): object {
    const selfOf = (one: LiveScope | undefined): unknown => this.viewOf(this.pass.frameOfScope.get(one!)?.given)
    const stream = {
      pos: () => (at === undefined ? scope!.io.pos : ((this.readsPosition = true), at.pos)),
      size: () => ((this.readsSize = true), scope!.io.size)
    }
    const members: Record<string, () => unknown> = {
      self: () => selfOf(scope),
      parent: () => selfOf(scope!.up),
      root: () => selfOf(scope!.top),
      up: () => this.scopeFor(scope!.up),
      top: () => this.scopeFor(scope!.top),
      index: () => at?.index,
      io: () =>
        new Proxy({}, { get: (_, key) => (key === "eof" ? stream.pos() >= stream.size() : stream[key as "pos"]()) })
    }
    return new Proxy({}, { get: (_, key) => members[key as string]() })
  }

  private ofRef(ref: RefNode, context: Context): unknown {
    if (ref instanceof ScopeRef) return this.run(ref.expression, context)
    if (ref.kind === "Computed") return ref.f(...ref.inputs.map((input) => this.ofRef(input, context)))
    const bound = this.pass.bound.get(ref)
    if (bound !== undefined) return this.ofRef(bound, context)
    for (let frame = context.plain; frame !== undefined; frame = frame.outer) {
      const field = frame.fields.find(({ cells }) => cells?.includes(ref))
      if (field !== undefined) return this.memberOf(frame.given, `${field.key}`)
    }
    return undefined
  }

  private viewOf(value: unknown): unknown {
    if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value
    return new Proxy(value, {
      get: (_, key) =>
        typeof key === "symbol" || (Array.isArray(value) && !/^\d/.test(key))
          ? Reflect.get(value, key)
          : this.memberOf(value as Members, key)
    })
  }

  private memberOf(holder: Members, key: string): unknown {
    const known = this.known.get(holder) ?? this.known.set(holder, new Map()).get(holder)!
    if (!known.has(key)) known.set(key, this.workOut(holder, key, this.pass.frames.get(holder)))
    return known.get(key)
  }

  private workOut(holder: Members, key: string, frame: Frame | undefined): unknown {
    const noted = (get: () => unknown, isWorkedOut: boolean): unknown => {
      if (this.supposed !== undefined && isSame(this.supposed, { holder, key })) return this.supposed.value
      // The outer ones come first.
      const place = this.variables.length
      const value = get()
      if (isInteger(value)) this.variables.splice(place, 0, { holder, key, value, isWorkedOut })
      return value
    }
    if (frame?.layout?.params.some((param) => param.key === key))
      return (this.ofRef(...this.pass.params.get(holder)!) as Members)[key]
    const declared = frame?.layout?.instances.find(([name]) => name === key)?.[1]
    if (declared?.value !== undefined) {
      let result: readonly [unknown] | undefined
      return { get: () => (result ??= [noted(() => this.run(declared.value!, frame!.context), true)])[0] }
    }
    const given = holder[key] as { get?: () => unknown } | undefined
    if (declared !== undefined)
      return { get: () => this.viewOf(noted(() => (typeof given?.get === "function" ? given.get() : given), false)) }
    const field = frame?.fields.find((one) => one.key === key)
    const ref = field && refOfValue(field.node)
    return ref === undefined
      ? this.viewOf(noted(() => given, false))
      : noted(() => this.ofRef(ref, frame!.context), true)
  }
}
