import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { generate, parse, toCodec } from "effect-bitcodec/vlcdef"
import { randomTable } from "../fuzz/leaves.js"
import { randomFrom } from "../fuzz/random.js"
import { expectCode, thrownBy } from "../support/check.js"
import { folderWith, typeErrors } from "../support/project.js"

const entries = "0 0\n1 10\n2 110\n3 11110\n4 11100\n5 11101\n6 11111\n"
const directives =
  "@namespace Acme.Video.Tables\n@class BlockType\n@visibility public\n@readerType Acme.Io.BitStream\n@readBitMethod Read\n@writerType BitWriter\n@writeBitMethod Write\n"
const text = directives + entries

describe("parse", () => {
  it("loads a file of the VlcGenerator tool", () => {
    expectCode(toCodec(text), 4, "11100")
    expect(parse(text)).toMatchObject({
      namespace: "Acme.Video.Tables",
      class: "BlockType",
      visibility: "public",
      readBitMethod: "Read"
    })
  })
  it.each(
    Object.entries({
      "a byte order mark": Buffer.from(`\ufeff${text}`),
      "a byte order mark in a string": `\ufeff${text}`,
      "UTF-16LE": Buffer.from(`\ufeff${text}`, "utf16le"),
      "UTF-16BE": Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
      "UTF-16 with no mark": Buffer.from(text, "utf16le"),
      CRLF: text.replaceAll("\n", "\r\n"),
      CR: text.replaceAll("\n", "\r"),
      "tabs and trailing spaces": text.replaceAll(" ", "\t\u00a0").replaceAll("\n", "  \n\n "),
      comments: `# a\n// b\n; c\n${directives.replaceAll("\n", " #why\n")}${entries.replaceAll("\n", "// why\n")}`,
      "a legacy code page in a comment": Buffer.from(`# café\n${text}`, "latin1"),
      "other letter cases": text.replace(/@\w+|public/g, (word) => word.toUpperCase()),
      "hex and spaced bits": text.replace("5 11101", "0X05 1110 1").replace("6 ", "+6 ")
    })
  )("reads the same table with %s", (_, variant) => expect(parse(variant)).toEqual(parse(text)))
  it("reads negative values", () =>
    expect(parse("-1 0\n-0x10 10\n-0 11").table).toEqual([
      [-1, "0"],
      [-16, "10"],
      [0, "11"]
    ]))
  it.each([
    ["0 0\n  x 1", 2, 3, "expected an integer"],
    ["1.5 0", 1, 1, "expected an integer"],
    ["9007199254740993 0", 1, 1, "beyond"],
    ["1", 1, 2, "expected the bits"],
    ["1 10 2", 1, 6, "only 0 and 1"],
    ["1 10\n2 0\n1 11", 3, 3, "duplicate value; see line 1"],
    ["@colour red", 1, 1, "unknown directive"],
    ["@class", 1, 7, "needs a value"],
    ["@class A\n@class B", 2, 1, "given twice"],
    ["@class A {} alert(1)", 1, 8, "not a valid identifier"],
    ["@namespace A..B", 1, 12, "not a valid identifier"],
    ["@readerType class", 1, 13, "reserved word"],
    ["@readBitMethod a.b", 1, 16, "not a valid identifier"],
    ["@visibility private", 1, 13, "internal or public"],
    ['@readerImport a"b', 1, 15, "not a module name"],
    ["# nothing", 1, 1, "no entries"]
  ])("places the fault in %j", (source, line, column, problem) =>
    expect(thrownBy(() => parse(source))).toMatchObject({
      _tag: "VlcdefError",
      line,
      column,
      message: expect.stringContaining(problem)
    })
  )
})

describe("generate", () => {
  const random = randomFrom(9)
  const tables = random.list(40, () => randomTable(random))
  const imported = {
    ...parse(text),
    readerImport: "./io.js",
    writerImport: "effect-bitcodec",
    writeBitMethod: "writeBit"
  }
  const folder = folderWith({
    "acme.ts": generate(parse(text)),
    "imported.ts": generate(imported),
    "io.ts": "export namespace Acme.Io { export class BitStream { Read() { return true } } }",
    "shadowing.ts": generate({
      table: [[1, "1"]],
      namespace: "Tables.BitReader",
      class: "Error",
      readerType: "Io.Both",
      writerType: "Io.Both",
      readBitMethod: "new"
    }),
    "use.ts":
      'import { BitReader, BitWriter } from "effect-bitcodec"\nimport { Vlc } from "./t0.js"\nVlc.Encode(new BitWriter(), Vlc.Decode(new BitReader(new Uint8Array(9))))',
    ...Object.fromEntries(tables.map((table, k) => [`t${k}.ts`, generate({ table })]))
  })
  const errors = typeErrors(folder, {
    noEmit: false,
    noUnusedLocals: true,
    noUnusedParameters: true,
    allowUnreachableCode: false
  })

  it("passes tsc --strict", () => expect(errors).toBe(""))
  it("follows the directives, with a reader of booleans", async () => {
    const { BlockType } = (await import(`${folder}/acme.js`)).Acme.Video.Tables
    const [input, output] = [[true, true, true, false, false], []]
    BlockType.Encode({ Write: (bit) => output.push(bit) }, 5)
    expect([BlockType.Decode({ Read: () => input.shift() }), output]).toEqual([4, [1, 1, 1, 0, 1]])
    expect([generate(parse(text)), generate(parse(entries))].map((source) => source.includes("@internal"))).toEqual([
      false,
      true
    ])
  })
  it("agrees with vlc on random tables", async () => {
    for (const [k, table] of tables.entries()) {
      const { Vlc } = await import(`${folder}/t${k}.js`)
      for (const [value, bits] of table) {
        const writer = new Codec.BitWriter()
        Vlc.Encode(writer, value)
        expect(writer.toBitString().replaceAll(" ", "")).toBe(bits)
      }
      for (const bytes of random.list(50, () => random.bytes(6))) {
        const expected = Codec.decodeResult(Codec.vlc(table), { trailing: "ignore" })(bytes)
        if (expected._tag === "Success") expect(Vlc.Decode(new Codec.BitReader(bytes))).toBe(expected.success)
        else
          expect(thrownBy(() => Vlc.Decode(new Codec.BitReader(bytes)))).toMatchObject({
            _tag: "InvalidCode",
            message: `no code starts with ${expected.failure.reason.bits}`
          })
      }
      expect(thrownBy(() => Vlc.Encode(new Codec.BitWriter(), 0.5))._tag).toBe("InvalidValue")
    }
  })
  it("trusts nothing in a definition made by hand", () => {
    expect(() => generate({ table: [[1, "0"]], class: "A; run()" })).toThrow("not a valid identifier")
    expect(() => generate({ table: [["run()", "0"]] })).toThrow("needs an integer")
  })
})
