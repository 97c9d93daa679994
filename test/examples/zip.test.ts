import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Codec from "effect-bitcodec"
import { decodeSource, encodeSource } from "effect-bitcodec/source"
import { largeZip } from "../../bench/workloads/largeFiles.js"
import { contentOf, entry, renamed, storedEntry, Zip } from "../../examples/zip/index.js"
import { ascii, decodeError, encodeError, engines, fixture, thrownBy } from "../support/check.js"
import { onPath } from "../support/project.js"
import { askTool, patched, sparse } from "../support/tools.js"

const numbers = Array.from({ length: 500 }, (_, k) => `${k + 1}\n`).join("")
const archive = (name) => fixture(`offsets/${name}.zip`)
const decode = (bytes, options) => Codec.decodeSync(Zip, options)(bytes)
const content = (one) => new Uint8Array(Effect.runSync(contentOf(one)))
const textsOf = ({ entries }) => entries.map((one) => [one.name, Buffer.from(content(one)).toString("latin1")])
const script = ascii("#!/bin/sh\nexit\n")
const joined = (...parts) => new Uint8Array(Buffer.concat(parts))
const both = [
  ["numbers.txt", numbers],
  ["a.txt", "hello\n"]
]

describe.each(engines)("reading (%o)", (options) => {
  it("finds the end record behind a comment, and not that of a ZIP stored inside", () => {
    const zip = decode(archive("plain"), options)
    expect(zip).toMatchObject({ comment: "An archive", zip64: false })
    expect(textsOf(zip).slice(0, 2)).toEqual(both)
    expect(zip.entries[2].format).toMatchObject({
      method: "stored",
      modified: { since1980: 43, month: 11, day: 14, hour: 22, minute: 13, twoSeconds: 10 }
    })
    expect(textsOf(decode(content(zip.entries[2]), options))).toEqual([both[1]])
  })

  it("takes data descriptors of both widths", () => {
    const zip = decode(archive("descriptors"), options)
    expect(zip.entries.map(({ format }) => format.flags.descriptor)).toEqual([true, true])
    expect(textsOf(zip)).toEqual(both)
    expect(textsOf(decode(archive("descriptors64"), options))).toEqual([["-", numbers]])
  })

  it("lists sizes without reading an entry", () => {
    const { entries } = decode(patched(archive("plain"), 0, [0]), options)
    expect(entries.slice(0, 2).map(({ size }) => size)).toEqual([numbers.length, 6])
  })

  it.each(["plain", "descriptors", "descriptors64", "bzip2", "encrypted", "adjusted"])(
    "writes %s back as it was",
    (name) => expect(Codec.encodeSync(Zip, options)(decode(archive(name), options))).toEqual(archive(name))
  )

  it.each(["plain", "zip64"])("keeps the bytes before and after %s", (name) => {
    const after = ascii("and more")
    const zip = decode(joined(script, archive(name), after), options)
    expect(textsOf(zip).slice(0, 2)).toEqual(both)
    const alone = Codec.encodeSync(Zip, options)(decode(archive(name), options))
    expect(Codec.encodeSync(Zip, options)(zip)).toEqual(joined(script, alone, after))
  })

  it("takes ZIP64", () => {
    const zip = decode(archive("zip64"), options)
    expect(zip.zip64).toBe(true)
    expect(textsOf(zip)).toEqual(both)
  })
})

describe.skipIf(!onPath("unzip")).each(engines)("beside unzip (%o)", (options) => {
  const written = (zip) => {
    const bytes = Codec.encodeSync(Zip, options)(zip)
    expect(askTool("unzip", ["-tq", "FILE"], bytes)).toMatch(/^No errors detected/)
    return bytes
  }

  it.each(["plain", "descriptors", "zip64"])("renames, adds and removes an entry of %s", (name) => {
    const zip = decode(archive(name), options)
    const entries = [entry("née.txt", ascii("new ".repeat(50))), { ...zip.entries[0], name: "a longer name.txt" }]
    const bytes = written({ ...zip, entries })
    expect(askTool("unzip", ["-Z1", "FILE"], bytes)).toBe("née.txt\na longer name.txt\n")
    expect(askTool("unzip", ["-p", "FILE"], bytes)).toBe("new ".repeat(50) + numbers)
    expect(askTool("unzip", ["-zq", "FILE"], bytes).trim()).toBe(zip.comment)
  })

  it("writes each of an entry's numbers in either place", () => {
    const entries = Array.from({ length: 8 }, (_, k) => ({
      ...entry(`${k}`, ascii(`${k}`.repeat(9))),
      wide: { size: (k & 1) > 0, compressedSize: (k & 2) > 0, offset: (k & 4) > 0 }
    }))
    const bytes = written({ entries, comment: "", zip64: true })
    expect(askTool("unzip", ["-p", "FILE"], bytes)).toBe(entries.map(({ name }) => name.repeat(9)).join(""))
    expect(decode(bytes, options).entries.map(({ wide }) => wide)).toEqual(entries.map(({ wide }) => wide))
  })

  it("keeps what stands around an archive whose offsets count it", () => {
    const zip = decode(archive("adjusted"), options)
    expect([zip.adjusted, zip.before.read(0, zip.before.size)]).toEqual([true, script])
    const bytes = written({ ...zip, entries: [renamed(zip.entries[1], "né")] })
    expect(bytes.subarray(0, script.length)).toEqual(script)
    expect(askTool("unzip", ["-p", "FILE", "né"], bytes)).toBe("hello\n")
  })
})

it("writes an empty archive as its end record alone", () => {
  const bytes = Codec.encodeSync(Zip)({ entries: [], comment: "", zip64: false })
  expect(bytes).toEqual(patched(new Uint8Array(22), 0, ascii("PK\x05\x06")))
})

it.effect("lists 6 GB of ZIP64, and edits it, from a few pages", () =>
  Effect.gen(function* () {
    const { size, parts } = largeZip(3)
    const source = sparse(size, parts)
    const { entries } = yield* decodeSource(Zip)(new Blob([archive("plain")]))
    expect(new Uint8Array(yield* contentOf(entries[1]))).toEqual(ascii("hello\n"))
    const large = yield* decodeSource(Zip)(source)
    expect(large.entries.map(({ name }) => name)).toEqual(["zeros", "1.txt", "2.txt"])
    const added = yield* storedEntry("new", { size: 2, read: async () => ascii("hi") })
    const edited = [renamed(large.entries[0], "nothing"), large.entries[2], added]
    const again = yield* decodeSource(Zip)(yield* encodeSource(Zip)({ ...large, entries: edited, zip64: false }))
    expect(again.entries.map(({ name, size, wide }) => [name, size, wide.offset])).toEqual([
      ["nothing", 6 * 2 ** 30, true],
      ["2.txt", 6, true],
      ["new", 2, true]
    ])
    expect(`${yield* contentOf(again.entries[1])}${yield* contentOf(again.entries[2])}`).toBe("hello\nhi")
    expect(size).toBeGreaterThan(6e9)
    expect(source.fetched).toBeLessThan(200_000)
  })
)

describe("bad input", () => {
  const plain = archive("plain")
  const find = (text) => Buffer.from(plain).indexOf(text)
  const failureOf = (bytes, k) => thrownBy(() => decode(bytes).entries[k].file.get())

  it("finds a changed byte when its entry is read", () =>
    expect(() => content(decode(patched(plain, find("hello"), ascii("j"))).entries[1])).toThrow("size and CRC"))

  it.each([
    ["data", (one) => ({ file: { get: () => ({ ...one.file.get(), data: ascii("jello\n") }) } }), "size and CRC"],
    ["crc", () => ({ crc: 1 }), "another CRC"],
    ["size", () => ({ size: 1 }), "another size"],
    ["method", ({ format }) => ({ format: { ...format, method: "deflated" } }), "another method"]
  ])("refuses an edit of the %s alone", (_, change, message) => {
    const zip = decode(plain)
    const entries = [{ ...zip.entries[1], ...change(zip.entries[1]) }]
    expect(encodeError(Zip, { ...zip, entries }).message).toContain(message)
  })

  it("refuses a local header with another name", () =>
    expect(failureOf(patched(plain, find("a.txt"), ascii("b")), 1).message).toContain('expected "a.txt", got "b.txt"'))

  it("refuses a forged offset", () => {
    const offset = Buffer.from(plain).lastIndexOf("numbers.txt") - 4
    expect(failureOf(patched(plain, offset, [0, 0, 0, 0x7f]), 0).reason._tag).toBe("UnexpectedEnd")
  })

  it("lists an entry that it cannot expand", () =>
    expect(() => content(decode(archive("bzip2")).entries[0])).toThrow("neither stored nor deflated"))

  it("refuses an archive that is cut short", () =>
    expect(decodeError(Zip, plain.subarray(0, -1)).tag).toBe("UnexpectedEnd"))

  it("refuses a comment that would be taken for the end record", () => {
    const comment = `PK\x05\x06${"\0".repeat(18)}`
    expect(encodeError(Zip, { entries: [], comment, zip64: false }).message).toContain("taken for the trailer")
  })
})
