import type { DecodeError } from "../../internal/failure/errors.js"
import { isFailure, toDecodeError } from "../../internal/failure/Failure.js"
import type { Engine, Node } from "../../internal/tree/Node.js"
import type { Reading, Snapshot } from "./Snapshot.js"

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
    if (this.#snapshot === undefined) return this.#value
    return this["~keep"](() => finish(this.#snapshot!.reading(this.#engine.reader(this.#inner))))
  }

  /** Keeps the value that `attempt` gives, or the failure that it throws, unless that asks for more input. */
  "~keep"(attempt: () => unknown): unknown {
    if (this.#error !== undefined) throw this.#error
    if (this.#snapshot === undefined) return this.#value
    try {
      this.#value = attempt()
    } catch (thrown) {
      throw isFailure(thrown) && thrown.missing === 0 ? (this.#error = toDecodeError(thrown)) : thrown
    }
    this.#snapshot = undefined
    return this.#value
  }
}

export const isDeferred = (value: unknown): value is Deferred =>
  typeof value === "object" && value !== null && "~effect-bitcodec/Lazy" in value

/** Runs a reading that must not wait. A source that would make it wait says so in an error of its own. */
export const finish = ({ r, attempt }: Reading): unknown => {
  try {
    return attempt()
  } catch (thrown) {
    if (!isFailure(thrown) || thrown.missing === 0) throw thrown
    // Without a source, nothing more can come.
    throw (r as { readonly notLoaded?: () => Error }).notLoaded?.() ?? Object.assign(thrown, { missing: 0 })
  }
}

/** A lazy value that comes from no input. The mark lets a comparison look inside. */
export const lazyOf = (get: () => unknown): object =>
  Object.defineProperty({ get }, "~effect-bitcodec/Lazy", { value: {} })
