import type { Codec } from "../Codec.js"
import { emitBranches } from "../internal/parts/control.js"
import { MAX_SAFE, powersOfTwo } from "../internal/cursor/bits.js"
import type { Reader } from "../internal/cursor/Reader.js"
import type { Writer } from "../internal/cursor/Writer.js"
import { checkInteger, type Failure, invalid, overflow } from "../internal/failure/Failure.js"
import type { ReadEmitter, WriteEmitter } from "../internal/tree/emitters.js"
import { wholeBytes } from "../internal/tree/extent.js"
import { leaf, type Node } from "../internal/tree/Node.js"

/** Writers of 64-bit integers may pad to ten bytes, so that many are read. */
const MAX_BYTES = 10

const tooLong = (maxBytes: number): Failure => overflow(`the number does not end within ${maxBytes} bytes`)

const readLeb128 = (r: Reader, strict: boolean, maxBytes: number): number => {
  let value = 0
  for (let count = 0; count < maxBytes; count++) {
    const byte = r.bits(8)
    value += (byte & 127) * powersOfTwo[count * 7]
    if (value > MAX_SAFE) throw overflow()
    if (byte >= 128) continue
    if (strict && byte === 0 && count > 0) throw invalid("the varint is longer than its value needs")
    return value
  }
  throw tooLong(maxBytes)
}

const writeLeb128 = (w: Writer, value: number): void => {
  let rest = value
  for (; rest >= 128; rest = Math.floor(rest / 128)) w.bits((rest & 127) | 128, 8)
  w.bits(rest, 8)
}

/** Up to five bytes inline, at any bit offset. Longer numbers and all failures are left to `readLeb128`. */
const emitRead = (g: ReadEmitter, self: Node, strict: boolean): string => {
  g.flush()
  const { phase, bit } = g
  const byte = (k: number): string => {
    if (phase === 0) return `u[i + ${k}]`
    return g.lsb
      ? `((u[i + ${k}] | u[i + ${k + 1}] << 8) >> ${bit} & 255)`
      : `((u[i + ${k}] << 8 | u[i + ${k + 1}]) >> (8 - ${bit}) & 255)`
  }
  const result = g.variable("0")
  const label = g.name("fast")
  const spare = phase === 0 ? 0 : 1
  g.line(`${label}: { if (i + ${spare} < end) { ${result} = ${byte(0)}`)
  g.line(`if (${result} < 128) { i++; break ${label} }`)
  // The length comes from counting bits: a branch for each would be mispredicted on mixed data.
  g.line(`if (i + ${3 + spare} < end) {`)
  const word = g.value(`${result} | ${byte(1)} << 8 | ${byte(2)} << 16 | ${byte(3)} << 24`)
  const stops = g.value(`~${word} & 0x80808080`)
  const used = g.value(`${stops} ^ (${stops} - 1 | 0)`)
  const length = g.value(`4 - (Math.clz32(${used}) >> 3)`)
  const bits = g.value(`${word} & ${used}`)
  g.line(`${result} = ${bits} & 0x7f | ${bits} >> 1 & 0x3f80 | ${bits} >> 2 & 0x1fc000 | ${bits} >> 3 & 0xfe00000`)
  const shortest = strict ? ` && ${bits} >>> (${length} * 8 - 8) !== 0` : ""
  g.line(`if (${stops} !== 0${shortest}) { i += ${length}; break ${label} }`)
  // With a fifth byte, every 32-bit number is covered.
  const fifth = g.value(`${stops} === 0 && i + ${4 + spare} < end ? ${byte(4)} : 0`)
  g.line(`if (${fifth} > 0 && ${fifth} < 128) { ${result} += ${fifth} * ${2 ** 28}; i += 5; break ${label} } } }`)
  g.line(`${result} = ${g.call(self)} }`)
  return result
}

const emitWrite = (g: WriteEmitter, value: string, self: Node): void => {
  const inOneByte = (): void => g.bits(value, 8)
  const inMore = (): void => {
    // Multiplying by 37 / 256 divides by 7, for these few values.
    const extra = g.value(`(31 - Math.clz32(${value})) * 37 >> 8`)
    const spread = `${value} & 0x7f | ${value} << 1 & 0x7f00 | ${value} << 2 & 0x7f0000 | ${value} << 3 & 0x7f000000`
    const word = g.value(`${spread} | 0x808080 >> (24 - ${extra} * 8)`)
    // All four bytes are stored, and those past the number, which are zeros, are taken back.
    for (let k = 0; k < 4; k++) g.bits(`${word} >>> ${k * 8} & 255`, 8)
    g.flush()
    g.line(`i -= 3 - ${extra}`)
  }
  emitBranches(g, [
    [`if (typeof ${value} !== "number" || (${value} & 0xfffffff) !== ${value})`, () => g.call(self, value)],
    [`else if (${value} < 0x80)`, inOneByte],
    ["else", inMore]
  ])
}

/**
 * `varint` with options. `strict` rejects a form that is longer than its value needs.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.decodeSync(Codec.varintWith({ strict: true }))(Uint8Array.of(0x81, 0x00)) // => throws "longer than its value needs"
 * ```
 */
export const varintWith = (options: { readonly strict?: boolean | undefined }): Codec<number> => {
  const strict = options.strict === true
  return leaf({
    label: strict ? "varint(strict)" : "varint",
    padsAs: strict ? undefined : "unsigned",
    extent: wholeBytes(1, 8),
    domain: { kind: "Integer", min: 0, max: MAX_SAFE },
    read: (r) => readLeb128(r, strict, MAX_BYTES),
    write: (w, value) => writeLeb128(w, checkInteger(value, 0, MAX_SAFE)),
    emitRead: (g, self) => emitRead(g, self, strict),
    emitWrite
  })
}

/**
 * Unsigned LEB128, as in Protocol Buffers: seven bits to a byte, the low group first, and the top bit set on all but the
 * last. A value above 2^53 - 1 is an `Overflow`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.varint)(300) // => Uint8Array.of(0xac, 0x02)
 * ```
 */
export const varint: Codec<number> = /* @__PURE__ */ varintWith({})

/**
 * Signed LEB128, as in DWARF and WebAssembly: two's complement in groups of seven bits.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.signedVarint)(-123456) // => Uint8Array.of(0xc0, 0xbb, 0x78)
 * ```
 */
export const signedVarint: Codec<number> = /* @__PURE__ */ (() =>
  leaf<number>({
    label: "signedVarint",
    padsAs: "signed",
    extent: wholeBytes(1, 8),
    domain: { kind: "Integer", min: -MAX_SAFE, max: MAX_SAFE },
    read: (r) => {
      // The sign comes last, so the sum is kept for both signs. The one that applies is exact whenever it is safe.
      let positive = 0
      let complement = 0
      for (let count = 0; count < MAX_BYTES; count++) {
        const byte = r.bits(8)
        positive += (byte & 127) * powersOfTwo[count * 7]
        complement += (~byte & 127) * powersOfTwo[count * 7]
        if (byte >= 128) continue
        const value = byte & 64 ? -complement - 1 : positive
        if (Math.abs(value) > MAX_SAFE) throw overflow("the number is beyond ±(2^53 - 1)")
        return value
      }
      throw tooLong(MAX_BYTES)
    },
    write: (w, value) => {
      let rest = checkInteger(value, -MAX_SAFE, MAX_SAFE)
      for (; rest < -64 || rest >= 64; rest = Math.floor(rest / 128)) w.bits((rest & 127) | 128, 8)
      w.bits(rest & 127, 8)
    }
  }))()

/**
 * A variable-length quantity, as in MIDI: seven bits to a byte, the high group first.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.vlq)(128) // => Uint8Array.of(0x81, 0x00)
 * ```
 */
export const vlq: Codec<number> = /* @__PURE__ */ (() =>
  leaf<number>({
    label: "vlq",
    padsAs: "leading",
    extent: wholeBytes(1, 8),
    domain: { kind: "Integer", min: 0, max: MAX_SAFE },
    read: (r) => {
      let value = 0
      for (let count = 0; count < MAX_BYTES; count++) {
        const byte = r.bits(8)
        value = value * 128 + (byte & 127)
        if (value > MAX_SAFE) throw overflow()
        if (byte < 128) return value
      }
      throw tooLong(MAX_BYTES)
    },
    write: (w, given) => {
      const value = checkInteger(given, 0, MAX_SAFE)
      let shift = 0
      while (value >= powersOfTwo[shift + 7]) shift += 7
      for (; shift >= 0; shift -= 7) w.bits(((value / powersOfTwo[shift]) & 127) | (shift > 0 ? 128 : 0), 8)
    }
  }))()

/**
 * .NET's `BinaryWriter.Write7BitEncodedInt`: LEB128 of an int32 taken as unsigned, in five bytes at the most. A .NET
 * string is `string(dotnet7BitInt)`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * Codec.encodeSync(Codec.dotnet7BitInt)(-1) // => Uint8Array.of(0xff, 0xff, 0xff, 0xff, 0x0f)
 * ```
 */
export const dotnet7BitInt: Codec<number> = /* @__PURE__ */ (() =>
  leaf<number>({
    label: "dotnet7BitInt",
    extent: wholeBytes(1, 5),
    domain: { kind: "Integer", min: -0x80000000, max: 0x7fffffff },
    read: (r) => {
      const value = readLeb128(r, false, 5)
      if (value > 0xffffffff) throw overflow("the number has more than 32 bits")
      return value | 0
    },
    write: (w, value) => writeLeb128(w, checkInteger(value, -0x80000000, 0x7fffffff, 32) >>> 0)
  }))()
