import type { Codec, Ref } from "../Codec.js"
import { copyShifted, viewOf } from "../internal/bits.js"
import { mistake } from "../internal/definition.js"
import { inSequence, isFixed, wholeBytes } from "../internal/extent.js"
import { Failure, trace } from "../internal/failure.js"
import { interpreter } from "../internal/interpreter.js"
import { define, type Engine, type Node, nodeOf, type Read, type Write } from "../internal/node.js"
import { holding, patch } from "../internal/passes.js"
import type { Reader } from "../internal/Reader.js"
import { restLength, skipBits } from "../internal/reading.js"
import { Cell, Computed, type RefNode } from "../internal/Cell.js"
import { isRef, withCells } from "../internal/refs.js"
import { readRegion, regionWriter, writeApart } from "../internal/region.js"
import { Writer } from "../internal/Writer.js"
import { fillBits, padToByte, putBytes } from "../internal/writing.js"

/**
 * A checksum of some bytes, which it must not keep or change. It also gets their value, for formats such as gzip that sum
 * what the bytes stand for.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const xor: Codec.ChecksumAlgorithm<number> = (bytes) => bytes.reduce((sum, byte) => sum ^ byte, 0)
 * const Checked = Codec.checksummed(Codec.uint(16), { sum: Codec.uint(8), algorithm: xor })
 * Codec.encodeSync(Checked)(0x0305) // => Uint8Array.of(3, 5, 6)
 * ```
 */
export type ChecksumAlgorithm<S extends number | bigint, A = unknown> = (bytes: Uint8Array, value: A) => S

type Sum = number | bigint

interface Plan {
  readonly inner: Node
  readonly sum: Node
  readonly algorithm: RefNode
  readonly path: ReadonlyArray<string | number>
}

/** The checksum of what lies between `start` and the cursor, which is whole bytes. */
const sumOf = (
  { algorithm }: Plan,
  cursor: Reader | Writer,
  start: number,
  value: unknown,
  edit?: (bytes: Uint8Array) => void
): Sum => {
  const offset = start - cursor.base
  const [index, length] = [Math.floor(offset / 8), (cursor.position - start) / 8]
  const inPlace = offset % 8 === 0 && edit === undefined
  const bytes = inPlace
    ? viewOf(cursor.bytes, index, length)
    : copyShifted(cursor.bytes, index, offset % 8, length, cursor.lsb)
  edit?.(bytes)
  return (algorithm.get() as ChecksumAlgorithm<Sum>)(bytes, value)
}

/** Lets a number stand for a bigint, and the reverse, so that any algorithm goes with any codec. */
const asStored = ({ sum }: Plan, computed: Sum): Sum => {
  const kind = sum.shape.kind === "Leaf" ? sum.shape.domain?.kind : undefined
  return kind === "BigInt" ? BigInt(computed) : kind === "Integer" ? Number(computed) : computed
}

const verify = (stored: unknown, computed: Sum): void => {
  if (stored !== computed) throw new Failure({ _tag: "ChecksumMismatch", stored: stored as Sum, computed })
}

const paddingSince = (start: number, cursor: Reader | Writer): number => (start - cursor.position) & 7

const trailingReader = (plan: Plan, engine: Engine): Read => {
  const { inner, sum, path } = plan
  const read = engine.reader(inner)
  const readSum = engine.reader(sum, path.length > 0 ? { field: path[0] } : { part: "checksum" })
  // Data that takes the rest of the region must leave the sum alone.
  const reserved = inner.takesRest !== "never" && isFixed(sum) && sum.phase === 0 ? sum.min / 8 : 0
  const readData = (r: Reader): unknown => {
    if (reserved === 0) return read(r)
    r.need(reserved * 8)
    if (inner.takesRest === "always" && r.bit !== 0) return readRegion(r, read, restLength(r) - reserved)
    const { end } = r
    r.end = end - reserved
    try {
      return read(r)
    } finally {
      r.end = end
    }
  }
  return (r) => {
    const start = r.position
    const value = readData(r)
    skipBits(r, paddingSince(start, r))
    const computed = asStored(plan, sumOf(plan, r, start, value))
    const { position } = r
    try {
      verify(readSum(r), computed)
    } catch (thrown) {
      throw trace(thrown, path, position)
    }
    return value
  }
}

const trailingWriter = (plan: Plan, engine: Engine): Write => {
  const { inner, sum, path } = plan
  const write = engine.writer(inner)
  const writeContent = regionWriter(inner, engine)
  const writeSum = engine.writer(sum)
  return (w, value) =>
    holding(w, () => {
      const { position: start, sealed } = w
      const aligned = w.bit === 0
      const apart = inner.takesRest === "always" && !aligned
      if (apart) putBytes(w, writeApart(w, writeContent, value).bytes)
      else write(w, value)
      const endsRegion = apart || (aligned && sealed < 0 && w.sealed === w.position && isFixed(sum) && sum.phase === 0)
      fillBits(w, paddingSince(start, w))
      const computed = asStored(plan, sumOf(plan, w, start, value))
      try {
        writeSum(w, computed)
      } catch (thrown) {
        throw trace(thrown, path)
      }
      if (endsRegion && sealed < 0) w.sealed = w.position
    })
}

/** Where the sum of the region being run lies. */
interface Slot {
  position: number
  lsb: boolean
  stored: unknown
}

const sumInside = (plan: Plan, cell: Cell): { reader: (engine: Engine) => Read; writer: (engine: Engine) => Write } => {
  const { inner, sum, path } = plan
  const inSlot = <A>(slot: Slot, body: () => A): A => withCells([cell], [slot], body)
  const emptySlot = (): Slot => ({ position: -1, lsb: false, stored: undefined })
  return {
    reader: (engine) => {
      const read = engine.reader(inner)
      return (r) => {
        const start = r.position
        const slot = r.resume?.take<Slot>(plan, r) ?? emptySlot()
        let value: unknown
        try {
          value = inSlot(slot, () => read(r))
        } catch (thrown) {
          r.resume?.save(thrown, plan, start, start, slot)
          throw thrown
        }
        skipBits(r, paddingSince(start, r))
        const clear = (bytes: Uint8Array): void => {
          const w = new Writer(bytes, r.limits)
          w.high = bytes.length * 8
          w.lsb = slot.lsb
          w.seek(slot.position - start)
          fillBits(w, sum.min)
        }
        try {
          verify(slot.stored, asStored(plan, sumOf(plan, r, start, value, clear)))
        } catch (thrown) {
          throw trace(thrown, path, slot.position)
        }
        return value
      }
    },
    writer: (engine) => {
      const write = engine.writer(inner)
      const patchSum = interpreter.writer(sum)
      return (w, value) =>
        holding(w, () => {
          const { position: start, lsb } = w
          const slot = emptySlot()
          inSlot(slot, () => write(w, value))
          if (start % 8 === 0) padToByte(w)
          else fillBits(w, paddingSince(start, w))
          const computed = asStored(plan, sumOf(plan, w, start, value))
          w.lsb = slot.lsb
          try {
            patch(w, slot.position, patchSum, computed)
          } catch (thrown) {
            throw trace(thrown, path)
          } finally {
            w.lsb = lsb
          }
        })
    }
  }
}

/** The void field that stands for the sum inside its region. */
const placeholder = (sum: Node, cell: Cell): Codec<void> => {
  const mark = ({ position, lsb }: Reader | Writer): Slot => Object.assign(cell.value as Slot, { position, lsb })
  return define({
    label: `checksum(${sum.label})`,
    shape: { kind: "Constant", inner: sum },
    extent: sum,
    children: [sum],
    uses: [cell],
    isVoid: true,
    reader: (engine) => {
      const read = engine.reader(sum)
      return (r) => void (mark(r).stored = read(r))
    },
    writer: () => (w) => {
      mark(w)
      fillBits(w, sum.min)
    }
  })
}

/** The keys that lead to `wanted` through structs and wrappers that leave it in place, or `undefined`. */
const pathTo = (wanted: Node, node: Node): Array<string | number> | undefined => {
  const { shape } = node
  if (shape === wanted.shape) return []
  if (shape.kind === "Mapped" || shape.kind === "Order") return pathTo(wanted, shape.inner)
  if (shape.kind !== "Struct") return undefined
  for (const field of shape.fields) {
    const rest = pathTo(wanted, field.node)
    if (rest !== undefined) return [field.key, ...rest]
  }
  return undefined
}

/**
 * Data with a checksum, which encoding works out and decoding checks. The data is padded to whole bytes. `sum` is the
 * codec of the stored checksum, and `algorithm` may be a Ref.
 *
 * Given a codec, the sum follows the data, and `name` is its key in an error's path. Given a function, the sum sits inside
 * the data, where the function puts the void field that it gets, and counts as zeros.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Trailing = Codec.checksummed(Codec.string(9), { sum: Codec.uint(32), algorithm: Codec.crc32, name: "crc" })
 * Codec.encodeSync(Trailing)("123456789").slice(9) // => Uint8Array.of(0xcb, 0xf4, 0x39, 0x26)
 *
 * const Inside = Codec.checksummed((sum) => Codec.struct({ sum, a: Codec.uint(8), b: Codec.uint(8) }), {
 *   sum: Codec.uint(8),
 *   algorithm: (bytes) => bytes[1] ^ bytes[2]
 * })
 * Codec.encodeSync(Inside)({ a: 3, b: 5 }) // => Uint8Array.of(6, 3, 5)
 * ```
 */
export const checksummed = <A, S extends number | bigint>(
  codec: Codec<A> | ((sum: Codec<void>) => Codec<A>),
  options: {
    readonly sum: Codec<S>
    readonly algorithm: ChecksumAlgorithm<NoInfer<S>, NoInfer<A>> | Ref<ChecksumAlgorithm<NoInfer<S>, NoInfer<A>>>
    readonly name?: string | undefined
  }
): Codec<A> => {
  const sum = nodeOf(options.sum, "checksummed's sum")
  const given = options.algorithm
  if (typeof given !== "function" && !isRef(given))
    throw mistake("checksummed", "algorithm must be a function of the bytes, such as crc32")
  const algorithm = isRef(given) ? given : new Computed([], () => given)
  const cell = typeof codec === "function" ? new Cell("checksum") : undefined
  const slot = cell && placeholder(sum, cell)
  const inner = nodeOf(typeof codec === "function" ? codec(slot!) : codec, "checksummed")
  const path =
    slot === undefined ? (options.name === undefined ? [] : [options.name]) : pathTo(nodeOf(slot, "checksummed"), inner)
  if (path === undefined)
    throw mistake(
      "checksummed",
      "the function must put the sum that it gets into a struct, as a field that is always there"
    )
  if (slot !== undefined ? !isFixed(sum) : inner.takesRest === "always" && !(isFixed(sum) && sum.phase === 0)) {
    throw mistake(
      "checksummed",
      `here the sum needs a fixed width${slot === undefined ? " of whole bytes" : ""}, but is ${sum.label}`
    )
  }
  const plan: Plan = { inner, sum, algorithm, path }
  const data = wholeBytes(Math.ceil(inner.min / 8), Math.ceil(inner.max / 8))
  return define({
    label: "checksummed",
    shape: {
      kind: "Checksummed",
      inner,
      sum: cell === undefined ? sum : undefined,
      name: options.name ?? "(checksum)"
    },
    extent: cell === undefined ? inSequence([data, sum]) : data,
    children: [inner, sum],
    uses: [algorithm],
    binds: cell === undefined ? [] : [cell],
    takesRest: inner.takesRest,
    isVoid: inner.isVoid,
    ...(cell === undefined
      ? { reader: (engine) => trailingReader(plan, engine), writer: (engine) => trailingWriter(plan, engine) }
      : sumInside(plan, cell))
  })
}
