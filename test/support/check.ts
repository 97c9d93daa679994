import { expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { readFileSync } from "node:fs"

export const hex = (text) => new Uint8Array(Buffer.from(text.replace(/\s/g, ""), "hex"))
export const toHex = (bytes) =>
  Buffer.from(bytes)
    .toString("hex")
    .replace(/..(?=.)/g, "$& ")
export const ascii = (text) => new TextEncoder().encode(text)
export const fixture = (name) => new Uint8Array(readFileSync(`examples/fixtures/${name}`))

/** The folder with the public test files. Without it their tests are skipped. */
export const shared = process.env.BITCODEC_SHARED

export const engines = [{ compile: true }, { compile: false }]

/** Packs a string of bits in stream order. */
export const packBits = (text, lsb = false) => {
  const bits = text.replace(/\s/g, "")
  const bytes = new Uint8Array(Math.ceil(bits.length / 8))
  ;[...bits].forEach((bit, k) => (bytes[k >> 3] |= Number(bit) << (lsb ? k % 8 : 7 - (k % 8))))
  return bytes
}

/** Checks that `value` is `bytes` and the reverse, on both engines. */
export const expectWire = (codec, value, bytes, decoded = value) => {
  for (const options of engines) {
    expect(toHex(Codec.encodeSync(codec, options)(value))).toBe(toHex(typeof bytes === "string" ? hex(bytes) : bytes))
    expect(Codec.decodeSync(codec, options)(typeof bytes === "string" ? hex(bytes) : bytes)).toStrictEqual(decoded)
  }
}

/** A test for each row of `[codec, value, hex, decoded?]`. */
export const wires = (rows) => {
  for (const [codec, value, bytes, ...decoded] of rows)
    it(`${codec} is ${bytes || "no bytes"}`, () => expectWire(codec, value, bytes, ...decoded))
}

/** Checks a code that keeps its stream order: at each bit offset, in both bit orders, at the end of the input and before it. */
export const expectCode = (codec, value, bits) => {
  for (const lsb of [false, true]) {
    for (const offset of [0, 1, 7]) {
      const placed = Codec.sequence([Codec.padding(offset), codec])
      const roomy = Codec.sequence([Codec.padding(offset), codec, Codec.padding(40)])
      expectWire(lsb ? Codec.lsbFirst(placed) : placed, [value], packBits("0".repeat(offset) + bits, lsb))
      expectWire(
        lsb ? Codec.lsbFirst(roomy) : roomy,
        [value],
        packBits("0".repeat(offset) + bits + "0".repeat(40), lsb)
      )
    }
  }
}

const errorOf = (results) => {
  const [compiled, interpreted] = results.map(({ failure }) => {
    expect(failure, "it must fail").toBeDefined()
    return {
      tag: failure.reason._tag,
      reason: failure.reason,
      path: failure.path,
      bitOffset: failure.bitOffset,
      message: failure.message
    }
  })
  expect(compiled).toStrictEqual(interpreted)
  return compiled
}

/** The error of a decode, which must be the same on both engines. */
export const decodeError = (codec, bytes, options = {}) =>
  errorOf(
    engines.map((engine) =>
      Codec.decodeResult(codec, { ...engine, ...options })(typeof bytes === "string" ? hex(bytes) : bytes)
    )
  )

export const encodeError = (codec, value, options = {}) =>
  errorOf(engines.map((engine) => Codec.encodeResult(codec, { ...engine, ...options })(value)))

/** A test for each row of `[codec, hex, reason, path?, bitOffset?]`. */
export const badBytes = (rows) => {
  for (const [codec, bytes, tag, path = [], bitOffset = 0] of rows) {
    it(`${codec} rejects ${bytes || "no bytes"} as ${tag}`, () =>
      expect(decodeError(codec, bytes)).toMatchObject({ tag, path, bitOffset }))
  }
}

/** A test for each row of `[codec, value, reason, path?]`. */
export const badValues = (rows) => {
  rows.forEach(([codec, value, tag, path = []], k) =>
    it(`${codec} refuses value ${k} as ${tag}`, () => expect(encodeError(codec, value)).toMatchObject({ tag, path }))
  )
}

/** A test for each row of `[definition, what its message must say]`. */
export const mistakes = (rows) => {
  for (const [define, message] of rows) it(`throws at definition: ${message}`, () => expect(define).toThrow(message))
}

export const thrownBy = (body) => {
  try {
    body()
  } catch (error) {
    return error
  }
  throw new Error("it did not throw")
}
