import type { Reader } from "../../internal/cursor/Reader.js"
import { DecodeError } from "../../internal/failure/errors.js"
import { invalid, locate } from "../../internal/failure/Failure.js"
import { showPath } from "../../internal/failure/show.js"
import { readApart } from "../../internal/layout/regions.js"
import type { Engine, Read } from "../../internal/tree/Node.js"
import {
  charge,
  type Declared,
  Instance,
  instancesIn,
  offsetOf,
  pathOf,
  positionOf,
  run,
  streamOf
} from "./Instance.js"
import { type LiveScope, type Run, state } from "./scope.js"
import type { InputStream } from "./Stream.js"

/** The instance that each struct was shown as the target of. */
const holders = /* @__PURE__ */ new WeakMap<object, ReadInstance>()

/** An instance that is read from a stream. */
export class ReadInstance extends Instance {
  readonly #declared: Declared
  readonly #read: Read
  #stream: InputStream | undefined = undefined
  #from = 0
  #to = 0

  constructor(scope: LiveScope, declared: Declared, read: Read) {
    super(scope)
    this.#declared = declared
    this.#read = read
  }

  /** Where it was read. */
  get source(): { readonly bytes: Uint8Array; readonly from: number; readonly to: number } | undefined {
    return this.#stream && { bytes: this.#stream.bytes, from: this.#from, to: this.#to }
  }

  protected work(scope: LiveScope): unknown {
    const declared = this.#declared
    if (declared.if !== undefined && !run(declared.if, scope)) return undefined
    const stream = streamOf(declared, scope) as InputStream
    const from = positionOf(stream, offsetOf(declared, scope, stream))
    if (from > stream.end || from < stream.base) {
      throw invalid(`the position ${(from - stream.start) / 8} is outside its stream of ${stream.size} bytes`)
    }
    this.#stream = stream
    this.#from = from
    const r = scope.run.cursor as Reader
    const value = this.readWith(r, this.#read)
    const input = scope.run.io as InputStream
    charge(scope, (this.#to - from) / 8, input.endIndex + r.tunnelBytes)
    return value
  }

  /** A target that it lies in itself is left out, as a directory's entry for "." is. */
  override toJSON(): unknown {
    const shown = super.toJSON()
    for (let scope: LiveScope | undefined = this.scope; scope !== undefined; scope = scope.outer) {
      const holder = holders.get(scope.self)
      if (
        holder !== undefined &&
        holder.#declared === this.#declared &&
        holder.#from === this.#from &&
        holder.#to > holder.#from
      )
        return undefined
    }
    for (const item of [this.known].flat()) if (typeof item === "object") holders.set(item!, this)
    return shown
  }

  private readWith(r: Reader, read: Read): unknown {
    const stream = (state.io = this.#stream!)
    const { at } = stream
    const { lsb, resume } = r
    const from = this.#from
    const readTarget: Read = () => {
      const value = read(r)
      this.#to = r.position
      return value
    }
    r.lsb = false
    r.resume = undefined
    try {
      return readApart(r, readTarget, stream.bytes, (from - stream.base) / 8, stream.endIndex, from, false)
    } catch (thrown) {
      throw locate(thrown, from)
    } finally {
      stream.at = at
      r.lsb = lsb
      r.resume = resume
    }
  }

  /** Reads every target that can be read, so that the inspector shows it under its path. */
  static showAll({ value, cursor, io }: Run, engine: Engine): void {
    const shown = new Map<Declared, Set<number>>()
    const outer = { ...state }
    for (const [instance, step] of instancesIn(value)) {
      if (!(instance instanceof ReadInstance)) continue
      const declared = instance.#declared
      try {
        state.scope = undefined
        instance.get()
        const starts = shown.get(declared) ?? shown.set(declared, new Set()).get(declared)!
        if (instance.source?.bytes !== (io as InputStream).bytes || starts.has(instance.#from)) continue
        starts.add(instance.#from)
        state.scope = instance.scope
        instance.readWith(cursor as Reader, engine.reader(declared.target!, { field: showPath(pathOf(step)) }))
      } catch (thrown) {
        if (!(thrown instanceof DecodeError)) throw thrown
        if (thrown.reason._tag === "LimitExceeded") return
      } finally {
        Object.assign(state, outer)
      }
    }
  }
}
