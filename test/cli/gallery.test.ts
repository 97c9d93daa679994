import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { payload } from "effect-bitcodec/source"
import { existsSync, readdirSync, readFileSync, symlinkSync, truncateSync, writeFileSync } from "node:fs"
import { resolve } from "node:path"
import { catalogue, hasSignature, identify } from "../../examples/catalogue.js"
import { formats, sampleOf } from "../../examples/formats.js"
import { sameContent } from "../../examples/sameContent.js"
import { ascii, fixture, hex } from "../support/check.js"
import { folderWith, node, project, typeErrors } from "../support/project.js"
import { patched } from "../support/tools.js"

const bin = `${project}/node_modules/effect-bitcodec/dist/cli/bitcodec.js`
const cli = (cwd, args, options = {}) => node([bin, ...args.split(" ")], { cwd, ...options })
const joined = (...parts) => new Uint8Array(Buffer.concat(parts))
const zip = fixture("offsets/plain.zip")
// A query for the address of "a".
const query = hex("0007 0100 0001 0000 0000 0000 016100 0001 0001")

/** A header of the oldest form, with a name and a checksum alone. */
const oldTar = (name) => {
  const sum = ascii(name).reduce((total, byte) => total + byte, 8 * 32)
  return patched(patched(new Uint8Array(1536), 0, ascii(name)), 148, ascii(`${sum.toString(8).padStart(6, "0")}\0 `))
}

describe("recognising", () => {
  it.each([
    ["elf", fixture("offsets/elf32-big.o")],
    ["elf", joined(fixture("offsets/elf64-little.o"), zip)],
    ["h264", fixture("baseline.h264")],
    ["ipv4", hex("4500001f0001000040118e96c0000201c633640204000035000b0000616263")],
    ["jpeg", fixture("offsets/exif-II.jpg")],
    ["mp4", fixture("offsets/film.mp4")],
    ["mp4", joined(hex("00000108"), ascii("ftypisom"))],
    ["mp4", joined(hex("00000008"), ascii("wide"))],
    ...readdirSync("examples/fixtures/captures")
      .filter((name) => name.includes(".pcap"))
      .map((name) => ["pcap", fixture(`captures/${name}`)]),
    ["tar", oldTar("notes")],
    ["tar", oldTar("OggS")],
    ["tar", joined(oldTar("a.zip"), zip)],
    ["tar", patched(new Uint8Array(512), 257, ascii("ustar  "))],
    ["truetype", fixture("offsets/boxes.ttf")],
    ["truetype", joined(ascii("OTTO"), hex("000c"))],
    ["truetype", joined(ascii("ttcf"), hex("00020000"))],
    ["wasm", hex("0061736d 01000000")],
    ["zip", zip],
    ["zip", joined(ascii("PK"), hex("0506"), new Uint8Array(18))],
    ["zip", joined(ascii("#!/bin/sh\n"), zip, ascii("more"))],
    ["zip", joined(ascii("#!/bin/sh\n"), fixture("offsets/zip64.zip"))],
    [undefined, hex("")],
    [undefined, new Uint8Array(1024)],
    [undefined, ascii("true\n")],
    [undefined, ascii("For free, and more")],
    [undefined, ascii("ID3")],
    // An icon, and MPEG's program and transport streams.
    [undefined, hex("0000 0100 0100 1010")],
    [undefined, hex("000001ba 4400")],
    [undefined, patched(new Uint8Array(188), 0, hex("47 40 00 10"))]
  ])("finds %s (%#)", (id, bytes) => expect(identify(sampleOf(bytes), "file")?.id).toBe(id))

  it("goes by the name only where the content says nothing", () =>
    expect([zip, hex("00")].map((bytes) => identify(sampleOf(bytes), "a.PNG").id)).toEqual(["zip", "png"]))

  it("has a codec for npm start of each format with a signature", async () => {
    const listed = catalogue.filter(hasSignature)
    expect(Object.keys(formats)).toEqual(listed.map(({ id }) => id))
    for (const { id, main } of listed)
      expect(formats[id].codec).toBe((await import(`../../examples/${id}/index.ts`))[main])
  })

  it.each([Codec.lazy(Codec.bytes(1)), payload(1)])(
    "compares the unread parts of values for npm start (%#)",
    (data) => {
      const decode = Codec.decodeSync(Codec.array(Codec.struct({ data })))
      expect(["0102", "0103", "01"].map((other) => sameContent(decode(hex("0102")), decode(hex(other))))).toEqual([
        true,
        false,
        false
      ])
    }
  )
})

describe("the installed command", () => {
  const png = fixture("gradient.png")
  const cwd = folderWith({ picture: png, cut: png.subarray(0, 60), query, odd: ascii("GIF89a\x1b[2J") })

  it("inspects a file with no set-up, and loads only its format", () => {
    const hooks = `export const load = (url, context, next) => (process.getBuiltinModule("fs").writeSync(2, url + "\\n"), next(url, context))`
    const spy = folderWith({
      "hooks.mjs": hooks,
      "spy.mjs": 'import { register } from "node:module"\nregister("./hooks.mjs", import.meta.url)'
    })
    const { stdout, stderr } = node(["--import", `${spy}/spy.mjs`, bin, "inspect", "picture"], { cwd })
    expect(stdout).toContain("width: uint(32) = 24")
    expect(stderr.match(/examples\/.*/g)).toEqual(["examples/catalogue.mjs", "examples/png/index.mjs"])
  })

  it("decodes standard input, and encodes by the format's name", () => {
    const input = cli(cwd, "decode -", { input: png }).stdout
    expect(cli(cwd, "encode png - -o again.png", { input }).status).toBe(0)
    expect(new Uint8Array(readFileSync(`${cwd}/again.png`))).toEqual(png)
  })

  it("recognises a file that it reads in pieces", () => {
    writeFileSync(`${cwd}/film`, joined(hex("10000000"), ascii("mdat")))
    truncateSync(`${cwd}/film`, 2 ** 28)
    expect(cli(cwd, "inspect film")).toMatchObject({ status: 0, stdout: expect.stringContaining('"mdat"') })
  })

  it("says what to do with an unknown file", () => {
    const { status, stdout, stderr } = cli(cwd, "inspect odd")
    expect([status, stdout]).toEqual([1, ""])
    expect(stderr).toContain("47 49 46 38 39 61 1b 5b 32 4a  |GIF89a.[2J|")
    for (const part of [...catalogue.map(({ id }) => id), "#Export", ".ksy"]) expect(stderr).toContain(part)
  })

  it("lists the formats", () =>
    expect(cli(cwd, "formats").stdout.match(/^\w+/gm)).toEqual(catalogue.map(({ id }) => id)))

  it.each([
    ["decode cut", 1, /unexpected end.*\(read as png\)/],
    ["decode zip", 2, /zip is no file/],
    ["decode gif picture", 1, /lists no such format/],
    ["decode png#Nope picture", 1, /Its codecs are .*Png/],
    ["copy png", 2, /needs -o DIR/],
    ["copy png gif -o out", 2, /unknown format "gif": use cbor, dns, /]
  ])("%s fails with code %d", (args, status, message) =>
    expect(cli(cwd, args)).toMatchObject({ status, stderr: expect.stringMatching(message) })
  )

  const own =
    'import { bytes, transform } from "effect-bitcodec"\nexport default transform(bytes(), { decode: () => "own", encode: () => [] })'
  it.each([
    ["a file", "dns", { dns: own }, "own"],
    [
      "a package",
      "ogg",
      { "node_modules/ogg/package.json": '{ "type": "module" }', "node_modules/ogg/index.js": own },
      "own"
    ],
    ["neither a folder nor Node's own module", "dns", { "dns/index.js": own }, { id: 7 }],
    ["no package without a codec", "messagepack", { "node_modules/messagepack/index.js": "exports.pack = 1" }, 7]
  ])("lets %s of a format's name win", (_, name, files, value) => {
    const { stdout } = cli(folderWith(files), `decode ${name} -`, { input: name === "dns" ? query : hex("07") })
    expect({ value: JSON.parse(stdout) }).toMatchObject({ value })
  })
})

describe("bitcodec copy", () => {
  it("copies each format with all that it needs to compile", () => {
    const cwd = folderWith()
    expect(cli(cwd, `copy ${catalogue.map(({ id }) => id).join(" ")} -o own`)).toMatchObject({ status: 0, stderr: "" })
    expect(readFileSync(`${cwd}/own/flac/id3.ts`, "utf8")).toBe(readFileSync("examples/flac/id3.ts", "utf8"))
    expect(typeErrors(cwd, { types: ["node"], typeRoots: [resolve("node_modules/@types")] })).toBe("")
  })

  it("writes nothing if a file is in the way, unless it is forced to", () => {
    const cwd = folderWith({ "png/index.ts": "mine" })
    expect(cli(cwd, "copy dns png -o .")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/png.index.ts.*--force/)
    })
    expect([readdirSync(cwd), readFileSync(`${cwd}/png/index.ts`, "utf8")]).toEqual([["png"], "mine"])
    expect(cli(cwd, "copy png -o . --force").status).toBe(0)
    expect(cli(cwd, "copy png -o .")).toMatchObject({ status: 0, stdout: expect.stringContaining("already there") })
  })

  it("does not write through a link that leads nowhere", () => {
    const cwd = folderWith({ "png/other.ts": "" })
    symlinkSync("../elsewhere.ts", `${cwd}/png/index.ts`)
    expect([cli(cwd, "copy png -o .").status, existsSync(`${cwd}/elsewhere.ts`)]).toEqual([1, false])
  })
})
