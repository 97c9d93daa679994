import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { readFileSync } from "node:fs"
import { Elf } from "../../examples/elf/index.js"
import { ascii, decodeError, encodeError, engines, fixture } from "../support/check.js"
import { onPath } from "../support/project.js"
import { askTool, patched } from "../support/tools.js"

const objects = ["32-little", "32-big", "64-little", "64-big"].map((kind) => [kind, fixture(`offsets/elf${kind}.o`)])
const ls = onPath("ls") && new Uint8Array(readFileSync(onPath("ls")))
const files = ls?.[1] === 0x45 ? [...objects, ["the system's ls", ls]] : objects
const numbers = (fields) => fields.map((field) => BigInt(`0x${field.replace("0x", "")}`))

describe.each(engines)("%o", (options) => {
  const [decode, encode] = [Codec.decodeSync(Elf, options), Codec.encodeSync(Elf, options)]

  it.each(objects)("reads %s", (kind, bytes) => {
    const { value } = decode(bytes)
    expect(`${value.class}-${value.endian}`).toBe(`ELF${kind}`)
    expect(value.body.sectionNames).toEqual(["", ".data", ".symtab", ".strtab", ".shstrtab"])
    expect(value.body.sections[1].data).toEqual(ascii("hello\n"))
  })

  it.each(files)("writes %s back byte for byte", (_, bytes) =>
    expect(Buffer.compare(encode(decode(bytes)), bytes)).toBe(0)
  )

  it.skipIf(!onPath("readelf")).each(files)("has readelf's sections and segments for %s", (_, bytes) => {
    const { sections, sectionNames, segments } = decode(bytes).value.body
    const text = askTool("readelf", ["-SlW", "FILE"], bytes)
    const sectionRows = text.matchAll(/^ +\[ *\d+\] (\S*) +\w+ +([0-9a-f]{8,}) (\w+) (\w+)/gm)
    expect(sections.map(({ address, offset, size }, k) => [sectionNames[k], address, offset, size])).toEqual(
      [...sectionRows].map(([, name, ...fields]) => [name, ...numbers(fields)])
    )
    const segmentRows = text.matchAll(/^ +\w+ +(0x\w+) (0x\w+) 0x\w+ (0x\w+) (0x\w+)/gm)
    expect(
      segments.map(({ offset, address, fileSize, memorySize }) => [offset, address, fileSize, memorySize])
    ).toEqual([...segmentRows].map(([, ...fields]) => numbers(fields)))
  })
})

describe("a file that is changed", () => {
  const [, bytes] = objects[1]
  const changed = (edit) => {
    const elf = Codec.decodeSync(Elf)(bytes)
    edit(elf.value.body)
    return elf
  }

  it("takes new data in a section", () => {
    const elf = changed(({ sections }) => (sections[1].data = ascii("HELLO\n")))
    expect(Codec.encodeSync(Elf)(elf)).toEqual(patched(bytes, 0x34, ascii("HELLO")))
  })

  it("refuses a name that the string table does not hold", () => {
    const { path, message } = encodeError(
      Elf,
      changed(({ sectionNames }) => (sectionNames[1] = ".text"))
    )
    expect(path).toEqual(["value", "body", "sectionNames", 1])
    expect(message).toContain('".data"')
  })

  it("names both sections of an overlap", () => {
    const { message } = encodeError(
      Elf,
      changed(({ sections }) => (sections[1].offset = sections[3].offset + 1n))
    )
    expect(message).toMatch(/sections\[1\]\.data: .*overlaps.*sections\[3\]\.data/)
  })

  it("refuses a forged offset or index", () => {
    const path = ["value", "body", "sections"]
    expect(decodeError(Elf, patched(bytes, 32, [0x7f]))).toMatchObject({ tag: "UnexpectedEnd", path })
    expect(decodeError(Elf, patched(bytes, 51, [9])).message).toContain("the section names are in no section")
  })
})
