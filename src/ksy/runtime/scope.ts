import type { Reader } from "../../internal/cursor/Reader.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { invalid } from "../../internal/failure/Failure.js"
import type { RefNode } from "../../internal/tree/refs.js"
import type { Fitting } from "./fit/Fitting.js"
import type { Layout } from "./layout.js"
import type { Io, Stream } from "./Stream.js"
import type { Keeper } from "./unread/Keeper.js"
import type { Session } from "./write/Session.js"

/**
 * What an expression can see. `self`, `parent` and `root` have the fields that have been read or written so far.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * type Blob = { length: number; data: Uint8Array }
 * const length = Ksy.ref(({ self }: Ksy.Scope<Blob>) => self.length)
 * const Blob = Ksy.struct<Blob>("blob", { length: Codec.uint(8), data: Codec.bytes(length) })
 * Codec.decodeSync(Blob)(Uint8Array.of(1, 7)) // => { length: 1, data: Uint8Array.of(7) }
 * ```
 */
export interface Scope<Self = unknown, Parent = unknown, Root = unknown> {
  readonly self: Self
  readonly parent: Parent
  readonly root: Root
  readonly io: Io
  /** `_index` */
  readonly index: number
  /** The scope of `parent`. */
  readonly up: Scope<Parent, unknown, Root>
  /** The scope of `root`. */
  readonly top: Scope<Root, unknown, Root>
}

/** An expression, whichever type's scope it names. */
export type Expression<A> = (scope: never) => A

/** What gives a size, a count or a position. */
export type Amount = Expression<number | bigint> | RefNode

export type Members = Record<string, unknown>

/** One decode or encode, from its outermost struct on. */
export interface Run {
  readonly cursor: Reader | Writer
  value: Members
  readonly io: Stream
  readonly session: Session | undefined
  /** The outermost struct has ended, so it is the user who asks for instances. */
  done: boolean
  hasTargets: boolean
  /** Bytes that instances have taken. */
  spent: number
  /** The structs with targets that have been read: by the fields, or by the instance that is being read. */
  found: Array<LiveScope>
}

export class LiveScope implements Scope {
  index = 0
  /** For a struct with targets: its members as they were read, so that a changed offset does not mislead an unread one. */
  asRead: Members | undefined = undefined
  /** Set with `asRead`. */
  targets: Layout["targets"] | undefined = undefined
  /** For the instances, which run when the struct has ended. */
  readonly keeper: Keeper | undefined
  /** The byte order, where it is chosen at run time. */
  little: boolean | undefined
  readonly depth: number

  constructor(
    public self: Members,
    readonly io: Stream,
    readonly run: Run,
    /** The id of the file, beyond which `_parent` and `_root` do not reach. */
    readonly format: string,
    readonly outer: LiveScope | undefined,
    public up: LiveScope,
    public top: LiveScope
  ) {
    this.keeper = state.keeper
    this.little = outer?.little
    this.depth = outer === undefined ? 0 : outer.depth + 1
  }

  get parent(): Members {
    return this.up.self
  }

  get root(): Members {
    return this.top.self
  }
}

interface State {
  scope: LiveScope | undefined
  io: Stream | undefined
  /** What the next struct takes as its params, and in place of its parent. */
  params: Members | undefined
  parent: LiveScope | undefined
  /** How many encodes are under way. */
  encoding: number
  /** That of the nearest struct that keeps the leftovers of its fields. */
  keeper: Keeper | undefined
  fitting: Fitting | undefined
}

/** Codecs run synchronously, so one state serves them all. Whoever changes it puts it back. */
export const state: State = {
  scope: undefined,
  io: undefined,
  params: undefined,
  parent: undefined,
  encoding: 0,
  keeper: undefined,
  fitting: undefined
}

/** Stands for a parent or a root that is not there. It has no fields and no stream. */
export const nowhere: LiveScope = /* @__PURE__ */ (() => {
  const scope = new LiveScope({}, undefined!, undefined!, "", undefined, undefined!, undefined!)
  return (scope.up = scope.top = scope)
})()

/** What to throw for something that an expression threw. */
export const fromExpression = (thrown: unknown): unknown =>
  thrown instanceof TypeError ? invalid("an expression needs a field that is absent, or of another type") : thrown

export const run = <A>(expression: Expression<A>, scope: LiveScope | undefined): A => {
  try {
    return expression(scope as never)
  } catch (thrown) {
    throw fromExpression(thrown)
  }
}

/** Runs an expression in the present scope, with the present stream at the cursor. */
export const evaluate = <A>(expression: Expression<A>, position: number): A => {
  if (state.io !== undefined) state.io.at = position
  return run(expression, state.scope)
}

export const amountOf = (amount: Amount, position: number): unknown =>
  typeof amount === "function" ? evaluate(amount, position) : amount.get()

/** Makes `this` in a subclass the object that is passed in. */
const Adopting = function (value: object): object {
  return value
} as unknown as new (value: object) => object

/** Gives a value a private field. A WeakMap would keep every decoded tree alive until a full garbage collection. */
export class Located extends Adopting {
  readonly #scope: LiveScope

  constructor(value: Members, scope: LiveScope) {
    super(value)
    this.#scope = scope
  }

  static scopeOf(value: unknown): LiveScope | undefined {
    return typeof value === "object" && value !== null && #scope in value ? value.#scope : undefined
  }
}

/**
 * The scope of a struct that has the option `located`, for `x._io`, `x._parent` and `x._root`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * const Slot = Ksy.struct<{}>("slot", {}, { located: true })
 * Ksy.scopeOf(Codec.decodeSync(Ksy.substream({ size: 3 }, Slot))(new Uint8Array(3))).io.size // => 3
 * ```
 */
export const scopeOf = (value: unknown): Scope => {
  const scope = Located.scopeOf(value)
  if (scope === undefined) throw invalid("an expression needs the _io or the _parent of something that has none")
  return scope
}
