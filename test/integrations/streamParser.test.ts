import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Codec from "effect-bitcodec"
import { decodeTransform, encodeTransform, parser } from "effect-bitcodec/stream"
import { buildSync } from "esbuild"
import { Readable, Writable } from "node:stream"
import { pipeline } from "node:stream/promises"
import { hex, thrownBy, toHex } from "../support/check.js"

const u8 = Codec.uint(8)
const Digit = u8.pipe(Codec.refine((n) => n < 10, "no digit"))
const boom = new Error("boom")
const Explosive = u8.pipe(
  Codec.refine((n) => {
    if (n === 0) throw boom
    return true
  }, "")
)

describe("parser", () => {
  it("returns each value with its last byte, and keeps nothing of the caller's buffer", () => {
    const [frames, buffer] = [parser(Codec.bytes(u8)), new Uint8Array(1)]
    const got = [2, 7, 8, 0, 1, 9].map((byte) => frames.feedSync(buffer.fill(byte)))
    expect([...got, frames.endSync()]).toEqual([[], [], [hex("0708")], [hex("")], [], [hex("09")], []])
  })
  it("returns at the end what waited for it", () => {
    const text = parser(Codec.string())
    expect([text.feedSync(hex("68").buffer), text.feedSync(Buffer.from("i")), text.endSync(), text.endSync()]).toEqual([
      [],
      [],
      ["hi"],
      []
    ])
    expect(() => text.feedSync(hex("00"))).toThrow("a chunk came after the end")
  })
  it("returns the values before a failure, and then fails for good", () => {
    const digits = parser(Digit)
    expect(digits.feedSync(hex("01 02 63 03"))).toEqual([1, 2])
    const error = thrownBy(() => digits.feedSync(hex("04")))
    expect(error).toMatchObject({ _tag: "DecodeError", bitOffset: 16 })
    expect(thrownBy(digits.endSync)).toBe(error)
    expect(() => parser(Digit).feedSync(hex("63"))).toThrow("no digit")
    expect(() => parser(Digit).feedSync("01")).toThrow('expected a chunk of bytes, got "01"')
  })
  it("fails where the input stops inside a frame", () => {
    const words = parser(Codec.uint(16))
    expect(words.feedSync(hex("00 01 00"))).toEqual([1])
    expect(thrownBy(words.endSync)).toMatchObject({ reason: { _tag: "UnexpectedEnd" }, bitOffset: 16 })
  })
  it("takes the options of a stream", () =>
    expect(parser(Codec.uint(12), { framing: "packed", bitOrder: "lsb" }).feedSync(hex("bc fa de"))).toEqual([
      0xabc, 0xdef
    ]))
  it("gives Effects that do nothing until they run", () => {
    const digits = parser(Digit)
    const [late, early] = [digits.feed(hex("02 63")), digits.feed(hex("01"))]
    expect(Effect.runSync(Effect.all([early, late]))).toEqual([[1], [2]])
    expect(Effect.runSync(Effect.flip(digits.end)).message).toBe("at byte 2, bit 0: no digit")
  })
  it("passes an exception on after the values before it, as a defect", () => {
    const values = parser(Explosive)
    expect(values.feedSync(hex("01 00"))).toEqual([1])
    expect(thrownBy(values.endSync)).toBe(boom)
    expect(Exit.hasDies(Effect.runSyncExit(values.end))).toBe(true)
  })
})

describe("the transforms", () => {
  const sourceOf = (items) => Readable.toWeb(Readable.from(items))
  /** What a slow reader gets, and then the error if there is one. */
  const drain = async (readable) => {
    const all = []
    try {
      for await (const value of readable) all.push(await new Promise((resolve) => setImmediate(resolve, value)))
    } catch (error) {
      all.push(error)
    }
    return all
  }
  it("go both ways, in a browser's manner and in Node's", async () => {
    const Packed = [Codec.uint(12), { framing: "packed" }]
    expect(encodeTransform(...Packed)).toBeInstanceOf(TransformStream)
    const chunks = await drain(sourceOf([0xabc, 0xdef, 1]).pipeThrough(encodeTransform(...Packed)))
    expect(toHex(Buffer.concat(chunks))).toBe("ab cd ef 00 10")
    const values = []
    const sink = new Writable({ objectMode: true, write: (value, _, done) => done(void values.push(value)) })
    await pipeline(Readable.from(chunks), decodeTransform(...Packed), sink)
    expect(values).toEqual([0xabc, 0xdef, 1])
  })
  it("deliver all that comes before a failure", async () => {
    const many = Array.from({ length: 1000 }, (_, k) => k % 10)
    const outcome = (codec, ...chunks) => drain(sourceOf(chunks).pipeThrough(decodeTransform(codec)))
    expect(await outcome(Digit, Uint8Array.of(...many, 99, 1), hex("02"))).toMatchObject([...many, { bitOffset: 8000 }])
    expect(await outcome(Codec.uint(16), hex("0001 0002 00"))).toMatchObject([
      1,
      2,
      { reason: { _tag: "UnexpectedEnd" } }
    ])
    expect(await outcome(Explosive, hex("01 00"))).toEqual([1, boom])
    expect(await drain(sourceOf([1, 256, 2]).pipeThrough(encodeTransform(u8)))).toMatchObject([
      hex("01"),
      { _tag: "EncodeError" }
    ])
    const seen = []
    const sink = new Writable({ objectMode: true, write: (value, _, done) => done(void seen.push(value)) })
    await expect(pipeline(Readable.from([hex("01 02 63")]), decodeTransform(Digit), sink)).rejects.toThrow("no digit")
    expect(seen).toEqual([1, 2])
  })
  it.each([
    ["close, after a cut-off frame", () => decodeTransform(Codec.uint(16)), [hex("00")], [], "close"],
    ["close, after values", () => decodeTransform(Codec.uint(16)), [hex("0001 0002 00")], [1, 2], "close"],
    ["write, for bad bytes", () => decodeTransform(Digit), [hex("01 02 63")], [1, 2], "write"],
    ["write, for a bad value", () => encodeTransform(u8), [1, 256], [hex("01")], "write"],
    ["close, for padding", () => encodeTransform(Codec.uint(2), { framing: "packed" }), [1], [], "close"]
  ])("reject %s", async (_, make, chunks, before, call) => {
    const { readable, writable } = make()
    const [all, writer] = [drain(readable), writable.getWriter()]
    const last = call === "write" ? chunks.at(-1) : undefined
    for (const chunk of call === "write" ? chunks.slice(0, -1) : chunks) await writer.write(chunk)
    const error = await writer[call](last).catch((thrown) => thrown)
    expect(error._tag).toMatch(/codeError$/)
    expect(await all).toEqual([...before, error])
  })
  it("reject with no further read, once the last value is taken or the reader has left", async () => {
    for (const leaves of [false, true]) {
      const { readable, writable } = decodeTransform(Codec.uint(16))
      const [reader, writer] = [readable.getReader(), writable.getWriter()]
      await Promise.all([reader.read(), writer.write(hex("0001 0002 00"))])
      const closed = expect(writer.close()).rejects.toThrow("unexpected end")
      await new Promise(setImmediate)
      expect(await (leaves ? reader.cancel() : reader.read())).toEqual(leaves ? undefined : { done: false, value: 2 })
      await closed
    }
  })
  it("give a slow stage of a pipeline all values before a cut-off frame", async () => {
    const seen = []
    const write = (value, _, done) => setImmediate(done, void seen.push(value))
    const sink = new Writable({ objectMode: true, highWaterMark: 1, write })
    const input = Readable.from([Uint8Array.of(...Array(601).fill(1))])
    await expect(pipeline(input, decodeTransform(Codec.uint(16)), sink)).rejects.toThrow("unexpected end")
    expect(seen).toHaveLength(300)
  })
  it("fail without waiting for more input, and cancel the source", async () => {
    let cancel
    const cancelled = new Promise((resolve) => (cancel = resolve))
    const idle = new ReadableStream({ start: (controller) => controller.enqueue(hex("01 63")), cancel })
    const [value, error] = await drain(idle.pipeThrough(decodeTransform(Digit)))
    expect([value, error._tag, await cancelled]).toEqual([1, "DecodeError", error])
  })
  it("pass on the source's error, and read no further ahead than they must", async () => {
    let pulls = 0
    const source = new ReadableStream({
      pull: (controller) => (++pulls > 100 ? controller.error(boom) : controller.enqueue(hex("01")))
    })
    const values = source.pipeThrough(decodeTransform(u8))
    const reader = values.getReader()
    await reader.read()
    await new Promise(setImmediate)
    expect(pulls).toBeLessThan(5)
    reader.releaseLock()
    expect((await drain(values)).at(-1)).toBe(boom)
  })
})

it("bundles Effect's Stream only for those who use it", () => {
  const modulesFor = (names) => {
    const { metafile } = buildSync({
      stdin: { contents: `export { ${names} } from "./src/integrations/stream.ts"`, resolveDir: "." },
      bundle: true,
      format: "esm",
      write: false,
      metafile: true
    })
    return Object.entries(Object.values(metafile.outputs)[0].inputs)
      .filter(([path, { bytesInOutput }]) => bytesInOutput > 0 && /effect\/dist\/(Stream|Channel|Pull)\.js/.test(path))
      .map(([path]) => path.split("/").at(-1))
  }
  expect(modulesFor("parser, decodeTransform, encodeTransform")).toEqual([])
  expect(modulesFor("decode")).toContain("Stream.js")
})
