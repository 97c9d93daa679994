import type { Codec } from "../Codec.js"
import { inputBytes } from "../internal/cursor/bits.js"
import { Reader } from "../internal/cursor/Reader.js"
import { rootOf } from "../internal/engines/runners.js"
import type { DecodeError } from "../internal/failure/errors.js"
import { expected, type Failure, isFailure, locate, toDecodeError } from "../internal/failure/Failure.js"
import { resolveLimits } from "../internal/failure/limits.js"
import type { Engine, Node, Read, Role } from "../internal/tree/Node.js"
import type { DecodeOptions } from "../run.js"

/**
 * One field of an inspected input.
 *
 * @example
 * ```ts
 * import { type Field, inspect } from "effect-bitcodec/inspect"
 * import * as Codec from "effect-bitcodec"
 *
 * const Pair = Codec.struct({ a: Codec.uint(3), b: Codec.uint(5) })
 * const b: Field = inspect(Pair)(Uint8Array.of(0x25)).root.children[1]
 * Array.of<unknown>(b.path, b.bitOffset, b.bitLength, b.value) // => [["b"], 3, 5, 5]
 * ```
 */
export interface Field {
  /** Its key or index. A part that has no key, such as a length prefix, has a name in brackets: `"(length)"`. */
  readonly name: string | number
  /** As in an error. A part that has no key has its parent's path. */
  readonly path: ReadonlyArray<string | number>
  /** The name of its codec. */
  readonly codec: string
  /** Its start in the input, or inside a tunnel in the transformed bytes. */
  readonly bitOffset: number
  readonly bitLength: number
  readonly bitOrder: "msb" | "lsb"
  readonly inTunnel: boolean
  /** `undefined` for a void field, and for one that failed. */
  readonly value: unknown
  /** The failure lies in this field or in its last child. */
  readonly failed: boolean
  readonly children: ReadonlyArray<Field>
}

/**
 * What `inspect` found: all that it read, and the error if the input is bad.
 *
 * @example
 * ```ts
 * import { inspect, type Inspection } from "effect-bitcodec/inspect"
 * import * as Codec from "effect-bitcodec"
 *
 * const inspection: Inspection<number> = inspect(Codec.uint(16))(Uint8Array.of(1))
 * inspection.error?.reason._tag // => "UnexpectedEnd"
 * ```
 */
export interface Inspection<A> {
  readonly bytes: Uint8Array
  readonly root: Field
  /** `undefined` if there is an error. */
  readonly value: A | undefined
  readonly error: DecodeError | undefined
}

const noChildren: Array<Recorded> = []

/** A file has millions of these, so what can be worked out is not stored. */
class Recorded implements Field {
  bitLength = 0
  value: unknown = undefined
  failed = false
  children: Array<Recorded> = noChildren

  constructor(
    readonly parent: Recorded | undefined,
    readonly name: string | number,
    private readonly site: { readonly codec: string; readonly isPart: boolean },
    readonly bitOffset: number,
    readonly bitOrder: "msb" | "lsb",
    readonly inTunnel: boolean
  ) {}

  get codec(): string {
    return this.site.codec
  }

  get path(): ReadonlyArray<string | number> {
    return this.parent === undefined ? [] : this.site.isPart ? this.parent.path : [...this.parent.path, this.name]
  }

  toJSON(): Field {
    const { name, path, codec, bitOffset, bitLength, bitOrder, inTunnel, value, failed, children } = this
    return { name, path, codec, bitOffset, bitLength, bitOrder, inTunnel, value, failed, children }
  }
}

/** An engine that notes each field around the interpreter's own read. */
class Recorder implements Engine {
  readonly observes = true
  current: Recorded | undefined = undefined
  /** Where the transformed bytes of the innermost tunnel pretend to start, or -1. */
  private tunnelStart = -1
  private readonly reads = new WeakMap<Node, Read>()

  writer(): never {
    throw new Error("effect-bitcodec: the inspector does not encode")
  }

  reader(node: Node, role?: Role): Read {
    let plain = this.reads.get(node)
    if (plain === undefined) this.reads.set(node, (plain = node.spec.reader(this)))
    if (role === undefined) return plain
    const read = plain
    const isPart = role !== "item" && "part" in role
    const site = { codec: node.label, isPart }
    const name = role === "item" ? undefined : "part" in role ? `(${role.part})` : role.field
    const entersTunnel = isPart && role.part === "content"
    return (r) => {
      const { current: parent, tunnelStart } = this
      const start = r.position
      if (entersTunnel) this.tunnelStart = start
      const before = parent!.children.at(-1)?.name
      const inTunnel = this.tunnelStart >= 0
      const index = typeof before === "number" ? before + 1 : 0
      const field = new Recorded(
        parent,
        name ?? index,
        site,
        start - Math.max(this.tunnelStart, 0),
        r.lsb ? "lsb" : "msb",
        inTunnel
      )
      if (parent!.children === noChildren) parent!.children = [field]
      else parent!.children.push(field)
      try {
        return this.record(field, r, read)
      } finally {
        this.current = parent
        this.tunnelStart = tunnelStart
      }
    }
  }

  record(field: Recorded, r: Reader, read: Read): unknown {
    const start = r.position
    this.current = field
    try {
      field.value = read(r)
      field.bitLength = r.position - start
      // An array that runs to the end may have tried one more item in the padding.
      if (field.children.at(-1)?.failed) field.children.pop()
      return field.value
    } catch (thrown) {
      const last = field.children.at(-1)
      const lastEnd = last?.inTunnel === field.inTunnel ? last.bitOffset + last.bitLength - field.bitOffset : 0
      const cutShort =
        isFailure(thrown) && thrown.reason._tag === "UnexpectedEnd" && !last?.failed ? thrown.reason.available : 0
      field.failed = true
      field.bitLength = Math.max(r.position - start + cutShort, lastEnd, 0)
      throw thrown
    }
  }
}

/**
 * Decodes bytes and tells which bits became which field, void and derived fields included. On bad input it returns all
 * that it read, and the error.
 *
 * @example
 * ```ts
 * import { inspect } from "effect-bitcodec/inspect"
 * import * as Codec from "effect-bitcodec"
 *
 * const Message = Codec.struct({ magic: Codec.magic("M"), text: Codec.string(Codec.uint(8)) })
 * const { root, error } = inspect(Message)(Uint8Array.of(0x4d, 5, 0x61))
 * root.children.map((field) => [field.name, field.failed]) // => [["magic", false], ["text", true]]
 * error?.message // => "text at byte 1, bit 0: unexpected end: needs 40 bits, 8 left"
 * ```
 */
export const inspect = <A>(
  codec: Codec<A>,
  options?: Omit<DecodeOptions, "compile">
): ((bytes: Uint8Array | ArrayBufferLike) => Inspection<A>) => {
  const node = rootOf(codec, "inspect")
  const limits = resolveLimits(options?.limits)
  return (input) => {
    const bytes = inputBytes(input)
    const r = new Reader(bytes ?? new Uint8Array(0), limits)
    const recorder = new Recorder()
    const root = new Recorded(undefined, "", { codec: node.label, isPart: true }, 0, "msb", false)
    let failure: Failure | undefined
    try {
      if (bytes === undefined) throw expected("a Uint8Array or an ArrayBuffer", input)
      recorder.record(root, r, recorder.reader(node))
      failure = options?.trailing === "ignore" ? undefined : r.leftover()
    } catch (thrown) {
      if (!isFailure(thrown)) throw thrown
      failure = locate(thrown, 0)
    }
    return {
      bytes: r.bytes,
      root,
      value: failure === undefined ? (root.value as A) : undefined,
      error: failure && toDecodeError(failure)
    }
  }
}
