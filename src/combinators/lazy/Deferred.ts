import type { DecodeError } from "../../internal/failure/errors.js"
import { isFailure, toDecodeError } from "../../internal/failure/Failure.js"
import type { Engine, Node } from "../../internal/tree/Node.js"
import type { Snapshot } from "./Snapshot.js"

const readContent = (snapshot: Snapshot): unknown => snapshot.readNow(snapshot.site.content.read)

/** The value of a `lazy`. Its members but `get` are for the library's other parts, also in another copy of it. */
export class Deferred {
  /** Gone once the value is there, so that it keeps no input alive. */
  #snapshot: Snapshot | undefined
  #value: unknown
  #error: DecodeError | undefined
  readonly #inner: Node
  readonly #engine: Engine

  constructor(inner: Node, engine: Engine, snapshot: Snapshot | undefined, value?: unknown) {
    this.#inner = inner
    this.#engine = engine
    this.#snapshot = snapshot
    this.#value = value
  }

  /** The codec of the value, the engine that reads it, and where it lies while it is unread. */
  get "~effect-bitcodec/Lazy"(): {
    readonly inner: Node
    readonly engine: Engine
    readonly snapshot: Snapshot | undefined
  } {
    return { inner: this.#inner, engine: this.#engine, snapshot: this.#snapshot }
  }

  get(): unknown {
    return this.#snapshot === undefined ? this.#value : this["~keep"](readContent)
  }

  /** Keeps the value that `attempt` gives, or the failure that it throws, unless that asks for more input. */
  "~keep"(attempt: (snapshot: Snapshot) => unknown): unknown {
    if (this.#error !== undefined) throw this.#error
    if (this.#snapshot === undefined) return this.#value
    try {
      this.#value = attempt(this.#snapshot)
    } catch (thrown) {
      throw isFailure(thrown) && thrown.missing === 0 ? (this.#error = toDecodeError(thrown)) : thrown
    }
    this.#snapshot = undefined
    return this.#value
  }
}

export const isDeferred = (value: unknown): value is Deferred =>
  typeof value === "object" && value !== null && "~effect-bitcodec/Lazy" in value

/** A lazy value that comes from no input, worked out once. The mark lets a comparison look inside. */
export const lazyOf = (work: () => unknown): object => {
  let known: { readonly value: unknown } | undefined
  const get = (): unknown => (known ??= { value: work() }).value
  return Object.defineProperty({ get }, "~effect-bitcodec/Lazy", { value: {} })
}
