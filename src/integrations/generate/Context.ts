import { encodeAlone } from "../../internal/engines/known.js"
import { isFailure, type Key, toEncodeError } from "../../internal/failure/Failure.js"
import type { Node } from "../../internal/tree/Node.js"
import type { Choices } from "./Choices.js"

/** An attempt that led nowhere, and the field to blame. */
export class Rejected {
  constructor(
    readonly path: ReadonlyArray<Key>,
    readonly why: string
  ) {}
}

/** The steps that one value may take, so that nested retries stay bounded. */
const FUEL = 300_000

/** An attempt that fails has thrown, and often encoded, which takes as long as many steps. */
const RETRY_FUEL = 40

/** The state of the generation of one value. */
export class Context {
  readonly path: Array<Key> = []
  /** Levels of `suspend` and `dynamic`. */
  depth = 0
  /** How far from zero an integer may be. It is low for fields that others depend on. */
  reach = Infinity
  /** The bytes that a field which takes the rest of its region must fill, where the region's size is given. */
  restBytes: number | undefined = undefined
  /** The value has parts that are known only once it is laid out, such as the gaps of `keepUnclaimed`. */
  needsLayout = false
  private fuel = FUEL
  private retries = 0

  constructor(
    readonly choices: Choices,
    private readonly baseSize: number,
    readonly generate: (context: Context, node: Node) => unknown
  ) {}

  /** The usual length of a collection. It falls with depth and with retries, so that recursion ends and prefixes fit. */
  get size(): number {
    return this.baseSize / (1 + this.depth ** 2 + this.path.length / 2 + this.retries / 2)
  }

  reject(why: string): never {
    throw new Rejected([...this.path], why)
  }

  value(node: Node): unknown {
    if (this.fuel-- <= 0) this.reject("the values grow too large")
    return this.generate(this, node)
  }

  at<A>(key: Key, body: () => A): A {
    this.path.push(key)
    try {
      return this.guard(body)
    } finally {
      this.path.pop()
    }
  }

  /** Runs `body` with one setting changed. */
  with<K extends "depth" | "reach" | "restBytes", A>(key: K, value: this[K], body: () => A): A {
    const outer = this[key]
    this[key] = value
    try {
      return body()
    } finally {
      this[key] = outer
    }
  }

  /** Turns a codec's own failure into a rejection. */
  guard<A>(body: () => A): A {
    try {
      return body()
    } catch (thrown) {
      if (!isFailure(thrown)) throw thrown
      const { path, reason } = toEncodeError(thrown)
      throw new Rejected([...this.path, ...path], "message" in reason ? reason.message : reason._tag)
    }
  }

  /** The bits that `value` takes. It rejects one that does not encode. */
  measure(node: Node, value: unknown): number {
    const bits = this.guard(() => encodeAlone(node, value).position)
    this.fuel -= bits / 64
    return bits
  }

  /** Tries `body` until it is not rejected. Only the choices of the attempt that worked are kept. */
  retry<A>(attempts: number, body: () => A): A {
    const { made, script } = this.choices
    const { length } = made
    const { retries } = this
    try {
      for (let left = attempts; ; left--, this.retries++) {
        try {
          return this.guard(body)
        } catch (thrown) {
          if (!(thrown instanceof Rejected) || left <= 1 || this.fuel <= 0 || script !== undefined) throw thrown
          made.length = length
          this.fuel -= RETRY_FUEL
        }
      }
    } finally {
      this.retries = retries
    }
  }
}
