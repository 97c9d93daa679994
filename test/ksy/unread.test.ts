import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { generate } from "effect-bitcodec/ksy"
import * as Ksy from "effect-bitcodec/ksy/runtime"
import { spawnSync } from "node:child_process"
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { deflateSync } from "node:zlib"
import { fromJson } from "../../src/cli/fromJson.js"
import { toJson } from "../../src/cli/toJson.js"
import { engines, hex, toHex } from "../support/check.js"
import { format } from "./cases.js"
import { exportsOf, link } from "./load.js"

const jsonOf = (value) => JSON.parse([...toJson(value)].join(""))

/** The bytes after an edit, which are the same on both engines. */
const editor = (body, input, finish = (_, value) => value) => {
  const codec = exportsOf(format(body)).default
  return (edit) => {
    const [compiled, interpreted] = engines.map((options) => {
      const value = Codec.decodeSync(codec, options)(hex(input))
      edit(value)
      return toHex(Codec.encodeSync(codec, options)(finish(codec, value))).replaceAll(" ", "")
    })
    expect(compiled).toBe(interpreted)
    return compiled
  }
}
const fitter = (body, input) => editor(body, input, (codec, value) => Ksy.fit(codec)(value))
const lazy = (value) => ({ get: () => value })

describe("bytes that no field reads", () => {
  const records = `seq: [{ id: items, type: item, size: 4, repeat: eos }]
types: { item: { seq: [{ id: a, type: u1 }] } }`

  it("travel with their struct, also through a spread and JSON", () => {
    const edited = editor(records, "41616161 42626262")
    expect(edited((value) => value.items.reverse())).toBe("4262626241616161")
    expect(edited((value) => (value.items = [{ ...value.items[1], a: 1 }, { a: 2 }]))).toBe("0162626202000000")
    expect(edited((value) => (value.items = fromJson(jsonOf(value.items)).reverse()))).toBe("4262626241616161")
  })

  it("leave no trace in a value that has none", () => {
    const decode = (body, input) => Codec.decodeSync(exportsOf(format(body)).default)(hex(input))
    expect(decode("seq: [{ id: a, type: b4 }, { id: b, type: strz, size: 3 }]", "10 610000")).toStrictEqual({
      a: 1,
      b: "a"
    })
    expect(jsonOf(decode("instances: { a: { pos: 0, type: u1 } }", "07"))).toEqual({ a: 7 })
    expect(jsonOf(decode(records, "41616161")).items).toEqual([{ a: 0x41, _unread: [{ bytes: { $bytes: "616161" } }] }])
  })

  it("follow the fields before them, and only zeros give way", () => {
    const body = "seq: [{ id: a, type: item, size: 4 }]\ntypes: { item: { seq: [{ id: s, type: strz }] } }"
    expect(editor("seq: [{ id: s, type: strz }]", "6100 eeff")((value) => (value.s = "ab"))).toBe("616200eeff")
    expect(editor(body, "6100 ee00")((value) => (value.a.s = "ab"))).toBe("616200ee")
    expect(() => editor(body, "6100 eeff")((value) => (value.a.s = "ab"))).toThrow(Codec.EncodeError)
    expect(editor(body, "6100 eeff")((value) => (value.a = { ...value.a, s: "ab", _unread: [] }))).toBe("61620000")
  })

  it("stay behind a terminator, with the item that they belong to", () => {
    const edited = editor("seq: [{ id: names, type: strz, size: 3, repeat: eos }]", "6100aa 6200bb")
    expect(edited((value) => value.names.reverse())).toBe("6200bb6100aa")
    expect(edited((value) => (value.names[0] = "c"))).toBe("6300aa6200bb")
  })

  it("are kept in what a process gives, and so is the way that it was packed", () => {
    const codec = exportsOf(
      format(`seq: [{ id: a, size-eos: true, process: zlib, type: item }]
types: { item: { seq: [{ id: n, type: u1 }] } }`)
    ).default
    const bytes = new Uint8Array(deflateSync(hex("01eeff"), { level: 0 }))
    const value = Codec.decodeSync(codec)(bytes)
    expect(Codec.encodeSync(codec)(fromJson(jsonOf(value)))).toEqual(bytes)
    expect(Codec.encodeSync(codec)({ a: { ...value.a, n: 2 } })).toEqual(
      new Uint8Array(deflateSync(hex("02eeff"), { level: 9 }))
    )
  })

  it("are kept by a type on its own, also where it is written more than once", () => {
    const { Sample } = exportsOf(
      format("seq: [{ id: a, type: strz, size: 3 }, { id: b, type: u1 }]\ninstances: { c: { pos: 3, type: u1 } }")
    )
    expect(Codec.encodeSync(Sample)({ ...Codec.decodeSync(Sample)(hex("6100ee 01")), b: 2 })).toEqual(hex("6100ee 02"))
  })

  it("are refused where _unread is malformed", () =>
    expect(() => editor(records, "41616161")((value) => (value.items[0]._unread = [{ bytes: "x" }]))).toThrow(
      "items[0]._unread[0].bytes"
    ))
})

describe("an unread instance", () => {
  const twice = editor("instances: { word: { pos: 1, type: u2 }, low: { pos: 2, type: u1 } }", "ee 0102 ff")
  it("follows a replaced one over the same bytes, whichever is larger", () => {
    expect(twice((value) => (value.word = lazy(0x0300)))).toBe("ee0300ff")
    expect(twice((value) => (value.low = lazy(0)))).toBe("ee0100ff")
  })

  const inFields = `seq: [{ id: ofs, type: u1 }, { id: name, type: strz }, { id: tail, type: u2 }]
instances: { view: { pos: ofs, type: u2 } }`
  it("is not left behind by the fields that it lies in", () => {
    const longer = (value) => (value.name = "abc")
    expect(() => editor(inFields, "03 6100 0102")(longer)).toThrow("view: its data has moved, so ofs must be 5")
    expect(() => editor(inFields, "03 6100 0102")((value) => (value.name = ""))).toThrow("ofs must be 2")
    expect(editor(inFields, "03 6100 0102")((value) => (value.tail = 9))).toBe("0361000009")
    expect(fitter(inFields, "03 6100 0102")(longer)).toBe("05616263000102")
  })

  const behind = "seq: [{ id: ofs, type: u1 }, { id: name, type: strz }]\ninstances: { far: { pos: ofs, type: u2 } }"
  it("is not overwritten by fields that grow", () => {
    const longer = (value) => (value.name = "ab")
    expect(() => editor(behind, "03 6100 0102 ff")(longer)).toThrow(/far: .*Change ofs/)
    expect(fitter(behind, "03 6100 0102 ff")(longer)).toBe("046162000102ff")
  })
})

describe("fit", () => {
  it.each([
    ["len", "01", "03"],
    ["len - 2", "03", "05"],
    ["len & 15", "f1", "f3"],
    ["len >> 4", "1f", "3f"],
    ["len / 2", "02", "06"],
    ["10 - len", "09", "07"],
    ["'len == 255 ? 0 : len'", "01", "03"],
    ["low", "a1", "a3"]
  ])("solves %s", (size, before, after) => {
    const body = `seq: [{ id: len, type: u1 }, { id: a, size: ${size} }]\ninstances: { low: { value: len & 15 } }`
    expect(fitter(body, `${before} 07`)((value) => (value.a = hex("070809")))).toBe(`${after}070809`)
  })

  it("works from the inside out, through parents, params and headers, and leaves its argument alone", () => {
    const body = `seq: [{ id: head, type: head }, { id: body, type: body(head.count), size: head.len }]
types:
  head: { seq: [{ id: len, type: u8 }, { id: count, type: u1 }] }
  body:
    params: [{ id: count, type: u1 }]
    seq: [{ id: len, type: u1 }, { id: text, type: text }, { id: items, type: u2, repeat: expr, repeat-expr: count }]
  text: { seq: [{ id: s, type: str, size: _parent.len }] }`
    const codec = exportsOf(format(body)).default
    const value = Codec.decodeSync(codec)(hex("0000000000000005 01 01 61 0001 ee"))
    value.body.text.s = "ab"
    value.body.items.push(2)
    expect(Codec.encodeSync(codec)(Ksy.fit(codec)(value))).toEqual(hex("0000000000000008 02 02 6162 0001 0002 ee"))
    expect(value.head).toEqual({ len: 5n, count: 1 })
  })

  it("resizes padding, and takes a part from its whole", () => {
    const body = `seq:
  - { id: total, type: u1 }
  - { id: len, type: u1 }
  - { id: a, size: len }
  - { id: even, size: len % 2 }
  - { id: b, size: total - len }
  - { id: fill, size: (4 - _io.pos) % 4 }`
    expect(fitter(body, "02 00 0b0b")((value) => (value.a = hex("0a")))).toBe("03010a000b0b0000")
  })

  it("keeps what lies behind a terminator, and a zero between strings", () => {
    const body = `seq: [{ id: entries, type: entry, repeat: expr, repeat-expr: 2 }]
types:
  entry:
    seq: [{ id: len, type: u1 }, { id: ofs, type: u1 }]
    instances: { text: { pos: ofs, size: len, type: strz } }`
    const input = "0304 0108 61007a 00 62 00"
    const longer = (value) => (value.entries[0].text = lazy("ab"))
    expect(() => editor(body, input)(longer)).toThrow("entries[0].text")
    // Both texts lay on a multiple of 4, so the second goes to the first such offset behind a zero.
    expect(fitter(body, input)(longer)).toBe("0404010c6162007a000000006200")
  })

  it.each([
    ["{ id: c, size: a * b }", "a * b must be 3, and fit cannot choose between a and b"],
    ["{ id: c, size: a * 2 - 1 + a % 2 * 0 }, { id: d, size: a }", "d: a must be 1, but other data needs a as it is"],
    ["{ id: c, size: a & 1 }", "a & 1 must be 3, and no value of one field gives that"]
  ])("names the expression of %s", (fields, message) => {
    const edited = fitter(`seq: [{ id: a, type: u1 }, { id: b, type: u1 }, ${fields}]`, "01 01 07 08")
    expect(() => edited((value) => (value.c = hex("070809")))).toThrow(message)
  })

  it("names a length that is too narrow", () =>
    expect(() =>
      fitter("seq: [{ id: len, type: u1 }, { id: a, size: len }]", "00")((value) => (value.a = new Uint8Array(300)))
    ).toThrow("len: 300 does not fit"))
})

describe("a generated module", () => {
  const source = format(`seq: [{ id: len, type: u1 }, { id: body, type: body, size: len }, { id: last, type: body }]
types: { body: { seq: [{ id: ofs, type: u1 }], instances: { far: { pos: ofs, type: u1 } } } }`)

  it("has a plain struct for a type that only holds others, where a length can be derived", () => {
    const [module] = generate(source, { language: "javascript" }).modules
    expect(module.code.match(/Ksy\.struct\(\s*"[^"]*"/g)).toEqual([expect.stringContaining("sample::body")])
    const codec = link([{ ...module, code: module.code.replace("len: u1", "len: Codec.derived(u1)") }]).default
    for (const options of engines) {
      const value = { body: { ofs: 2, far: lazy(7) }, last: { ofs: 5, far: lazy(8) } }
      expect(Codec.encodeSync(codec, options)(value)).toEqual(hex("03 020007 05 08"))
    }
  })
})

it.each([
  ["contents: 0x1234", /^format.ksy:4:15: contents takes text or a list of bytes/],
  ['contents: "é"', /^format.ksy:4:15: this text is not valid UTF-8/],
  ["size: a ? b : c", /^format.ksy:4:\d+: .*Put the whole expression in quotes/],
  ['size: "a".length', /^format.ksy:4:\d+: .*Put the whole expression in quotes/],
  ["if: !x", /^format.ksy:4:\d+: .*Put the expression in quotes/],
  ["if: ! x", /^format.ksy:4:\d+: .*Put the expression in quotes/]
])("%s in a file saved as Latin-1 is refused with its line", (line, message) =>
  expect(() => generate(Buffer.from(`meta: { id: a, title: é }\nseq:\n  - id: b\n    ${line}\n`, "latin1"))).toThrow(
    message
  )
)

const sqlite = (...args) => spawnSync("sqlite3", args, { encoding: "utf8" })

it.skipIf(sqlite("-version").error)("an SQLite file is whole after an edit of one cell", () => {
  const codec = exportsOf(
    format(`seq: [{ id: magic, size: 16 }, { id: page_size, type: u2 }]
instances: { second: { pos: page_size, size: page_size, type: leaf } }
types:
  leaf: { seq: [{ size: 3 }, { id: n, type: u2 }, { size: 3 }, { id: cells, type: cell, repeat: expr, repeat-expr: n }] }
  cell: { seq: [{ id: ofs, type: u2 }], instances: { text: { pos: ofs + 4, size: 3, type: str } } }`)
  ).default
  const folder = mkdtempSync(join(tmpdir(), "bitcodec-"))
  try {
    const file = join(folder, "a.db")
    sqlite(file, "create table t(a); insert into t values ('one'), ('two')")
    const bytes = new Uint8Array(readFileSync(file))
    const value = Codec.decodeSync(codec)(bytes)
    expect(Codec.encodeSync(codec)(value)).toEqual(bytes)
    value.second.get().cells[1].text = lazy("six")
    writeFileSync(file, Codec.encodeSync(codec)(value))
    expect(sqlite(file, "pragma integrity_check; select a from t").stdout).toBe("ok\none\nsix\n")
  } finally {
    rmSync(folder, { recursive: true })
  }
})
