import { BitReader } from "../BitReader.js"
import { BitWriter } from "../BitWriter.js"
import type { Codec } from "../Codec.js"
import type { Reader } from "../internal/cursor/Reader.js"
import type { Writer } from "../internal/cursor/Writer.js"
import type { DecodeError, EncodeError } from "../internal/failure/errors.js"
import { Failure, trace } from "../internal/failure/Failure.js"
import { mistake, requireFunctions, requireInteger } from "../internal/failure/mistakes.js"
import { Label } from "../internal/layout/Block.js"
import { blockOf, linkerOf } from "../internal/layout/Linker.js"
import { markCount } from "../internal/layout/linking.js"
import { holding } from "../internal/layout/scope.js"
import { emitBranches } from "../internal/parts/control.js"
import { fromDeeper, nested, tooDeep } from "../internal/parts/nested.js"
import { asSmall, type Emitter } from "../internal/tree/emitters.js"
import { between } from "../internal/tree/extent.js"
import { CUSTOM, leaf, type Node } from "../internal/tree/Node.js"

/** An error of the cursor's, or one that the user made, becomes this field's failure. Anything else is a defect. */
const adopt = (thrown: unknown, tag: "DecodeError" | "EncodeError"): unknown => {
  const error = thrown as DecodeError | EncodeError | null | undefined
  if (error?._tag !== tag) return thrown
  return trace(
    new Failure(error.reason),
    error.path,
    error._tag === "DecodeError" && error.path.length > 0 ? error.bitOffset : -1
  )
}

/** How far the field will move when the sizes before it are known. Asking may cost a second walk, so it waits for a need. */
const driftOf = (w: Writer): (() => number) => {
  const { position } = w
  const marks = markCount(w)
  let drift: number | undefined
  return () => (drift ??= linkerOf(w).ask(new Label(blockOf(w), position, marks)) - position)
}

// The public cursors' constructors make a state of their own. These take that of the run.

type Face<Public, Args extends Array<unknown>> = new (...args: Args) => Public

const FieldReader = /* @__PURE__ */ Object.assign(
  function (this: BitReader, r: Reader): void {
    this.state = r
    this.length = 0
  },
  /* @__PURE__ */ (() => ({ prototype: BitReader.prototype }))()
) as unknown as Face<BitReader, [r: Reader]>

const FieldWriter = /* @__PURE__ */ Object.assign(
  function (this: BitWriter, w: Writer, drift?: () => number): void {
    this.state = w
    this.drift = drift
  },
  /* @__PURE__ */ (() => ({ prototype: BitWriter.prototype }))()
) as unknown as Face<BitWriter, [w: Writer, drift?: (() => number) | undefined]>

/** Emits `nested` and `adopt` around a call of the user's function. */
const emitNested = (g: Emitter, cursor: "r" | "w", call: string): string => {
  const result = g.variable()
  const tag = g.literal(cursor === "r" ? "DecodeError" : "EncodeError")
  const failure = g.apply(adopt, g.apply(fromDeeper, "e", `${cursor}.depth`), tag)
  g.line(g.handOver())
  g.failIf(`${cursor}.depth >= ${cursor}.limits.maxDepth`, g.apply(tooDeep, cursor))
  g.line(`${cursor}.depth++`)
  g.line(`try { ${result} = ${call} } catch (e) { ${g.fail(failure)} } finally { ${cursor}.depth-- }`)
  return result
}

/** Takes the cursor back from the user's function, which has to have moved it by `min` to `max` bits. */
const emitTakeBack = (g: Emitter, cursor: "r" | "w", { min, max, phase }: Node, checkSize: unknown): void => {
  const size = g.value(`(${cursor}.index - i) * 8 + ${cursor}.bit - ${g.bit}`)
  g.line(`if (${size} < ${min} || ${size} > ${max}) ${g.apply(checkSize, size)}`)
  g.phase = g.phaseAfter(phase)
  g.line(`i = ${asSmall(`${cursor}.index`)}${g.phase === undefined ? `; b = ${cursor}.bit` : ""}`)
}

const endWrite = (w: Writer): void => {
  if (w.position < w.length) throw mistake("make", "write must leave the writer at the end of what it wrote")
  w.overwriting = false
}

/**
 * Your own primitive, on the public cursor. `read` and `write` must undo each other and leave the cursor just after the
 * field. They reject bad data with `reader.fail` and `writer.fail`, or by throwing a `DecodeError` or an `EncodeError`.
 * `bits` promises the field's size, or its bounds, which lets a count be checked against the input early.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Bcd = Codec.make<number>({
 *   bits: 8,
 *   read: (reader) => {
 *     const [tens, ones] = [reader.readBits(4), reader.readBits(4)]
 *     return tens < 10 && ones < 10 ? tens * 10 + ones : reader.fail("not a decimal digit")
 *   },
 *   write: (writer, value) => {
 *     if (!Number.isInteger(value) || value < 0 || value > 99) writer.fail("expected 0 to 99")
 *     writer.writeBits(Math.floor(value / 10), 4)
 *     writer.writeBits(value % 10, 4)
 *   }
 * })
 * Codec.encodeSync(Bcd)(42) // => Uint8Array.of(0x42)
 * ```
 */
export const make = <A>(options: {
  readonly read: (reader: BitReader) => A
  readonly write: (writer: BitWriter, value: A) => void
  readonly bits?: number | { readonly min: number; readonly max: number } | undefined
}): Codec<A> => {
  const { read, write, bits = { min: 0, max: Infinity } } = options
  requireFunctions("make", { read, write })
  const { min, max } = typeof bits === "number" ? { min: bits, max: bits } : bits
  requireInteger("make", "the least number of bits", min, 0, Infinity)
  if (max !== Infinity) requireInteger("make", "the greatest number of bits", max, min, Infinity)
  // Compiled code relies on the size, so a broken promise must not go on to give wrong values.
  const checkSize = (size: number): void => {
    if (size < min || size > max) throw mistake("make", `the field took ${size} bits, but must take ${min} to ${max}`)
  }
  const readField = (r: Reader): A => {
    const start = r.position
    const value = read(new FieldReader(r))
    checkSize(r.position - start)
    return value
  }
  const writeField = (w: Writer, value: unknown): void => {
    const { position, overwriting } = w
    const drift = w.slack === 0 ? undefined : driftOf(w)
    write(new FieldWriter(w, drift), value as A)
    if (!overwriting) endWrite(w)
    checkSize(w.position - position)
  }
  return leaf({
    label: "make",
    traits: CUSTOM,
    extent: between(min, max),
    takesRest: max === Infinity ? "sometimes" : "never",
    read: (r) => {
      try {
        return nested(r, [], readField)
      } catch (thrown) {
        throw adopt(thrown, "DecodeError")
      }
    },
    write: (w, value) => {
      try {
        holding(w, () => nested(w, [], writeField, value))
      } catch (thrown) {
        throw adopt(thrown, "EncodeError")
      }
    },
    emitRead: (g, self) => {
      g.flush()
      const reader = `${g.persistent("undefined")} ??= new ${g.apply(FieldReader, "r")}`
      const value = emitNested(g, "r", g.apply(read, reader))
      emitTakeBack(g, "r", self, checkSize)
      return value
    },
    emitWrite: (g, value, self) => {
      const direct = (): void => {
        const writer = `${g.persistent("undefined")} ??= new ${g.apply(FieldWriter, "w")}`
        emitNested(g, "w", g.apply(write, writer, value))
        g.line(`if (w.high > 0 || w.overwriting) ${g.apply(endWrite, "w")}; u = w.bytes`)
        emitTakeBack(g, "w", self, checkSize)
      }
      emitBranches(g, [
        ["if (w.sink === undefined && w.slack === 0)", direct],
        ["else", () => g.call(self, value)]
      ])
    }
  })
}
