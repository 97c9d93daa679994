import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Codec from "effect-bitcodec"
import { decodeSource, encodeSource } from "effect-bitcodec/source"
import { execFileSync } from "node:child_process"
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, truncateSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { onTestFinished } from "vitest"
import { Tar } from "../../examples/tar/index.js"
import { ascii, decodeError, encodeError, engines, toHex } from "../support/check.js"
import { onPath } from "../support/project.js"
import { sparse } from "../support/tools.js"

const tar = (args, options = {}) =>
  execFileSync("tar", args, { env: { ...process.env, TZ: "UTC", LC_ALL: "C.UTF-8" }, ...options })
const hasGnuTar = onPath("tar") !== undefined && `${tar(["--version"])}`.includes("GNU tar")

const fields = {
  name: "a.txt",
  mode: 0o640,
  uid: 1000,
  gid: 50,
  size: 6,
  modified: 1_700_000_000,
  type: "file",
  linkName: "",
  format: "posix",
  user: "ada",
  group: "staff"
}
const header = { ...fields, rest: new Uint8Array(0) }
const archiveOf = (change = {}) => ({
  entries: [{ header: { ...header, ...change }, data: ascii("hello\n") }]
})

describe.skipIf(!hasGnuTar)("beside GNU tar", () => {
  const full = "n".repeat(100)
  const files = { "a.txt": "hello\n", [full]: "x".repeat(512), café: "", [`deep/${full}`]: "y".repeat(513) }
  const pack = (format, names, more = []) => {
    const cwd = mkdtempSync(join(tmpdir(), "tar-"))
    onTestFinished(() => rmSync(cwd, { recursive: true }))
    mkdirSync(join(cwd, "deep"))
    for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content)
    writeFileSync(join(cwd, "字".repeat(40)), "")
    writeFileSync(join(cwd, "holes"), `x${"\0".repeat(2047)}`.repeat(30))
    truncateSync(join(cwd, "holes"), 2 ** 20)
    symlinkSync(`deep/${full}`, join(cwd, "far"))
    symlinkSync("a.txt", join(cwd, "link"))
    const stamp = ["--owner=ada:1000", "--group=staff:50", "--mode=640", "--mtime=@1700000000"]
    return new Uint8Array(tar(["-c", `--format=${format}`, "--no-recursion", ...stamp, ...more, ...names], { cwd }))
  }

  it.each(engines)("reads its archive, and writes one that it lists and extracts alike (%o)", (options) => {
    const bytes = pack("ustar", [...Object.keys(files), "deep", "link"])
    const archive = Codec.decodeSync(Tar, options)(bytes)
    expect(archive.entries.map(({ header: own, data }) => [own, data.read(0, data.size)])).toMatchObject([
      [fields, ascii("hello\n")],
      [{ ...fields, name: full, size: 512 }, ascii("x".repeat(512))],
      [{ ...fields, name: "café", size: 0 }, ascii("")],
      [{ ...fields, name: `deep/${full}`, size: 513 }, ascii("y".repeat(513))],
      [{ ...fields, name: "deep/", size: 0, type: "directory" }, ascii("")],
      [{ ...fields, name: "link", size: 0, type: "symlink", linkName: "a.txt" }, ascii("")]
    ])
    const written = Codec.encodeSync(Tar, options)(archive)
    expect(written).toEqual(bytes)
    for (const flags of ["-tv", "-xO"])
      expect(`${tar([flags], { input: written })}`).toBe(`${tar([flags], { input: bytes })}`)
  })

  it("writes an archive from nothing", () => {
    const input = Codec.encodeSync(Tar)(archiveOf())
    expect(input.length).toBe(4 * 512)
    expect(`${tar(["-tv"], { input })}`).toMatch(/^-rw-r----- ada\/staff +6 2023-11-14 22:13 a.txt\n$/)
    expect(`${tar(["-xO"], { input })}`).toBe("hello\n")
  })

  describe.each(["gnu", "pax"])("in the %s format", (format) => {
    const listed = (archive) => `${tar(["-t", "--quoting-style=literal"], { input: Codec.encodeSync(Tar)(archive) })}`

    it("gives a long name to its entry, and follows a change of it", () => {
      const names = [`deep/${full}`, "字".repeat(40), "far"]
      const bytes = pack(format, names)
      const archive = Codec.decodeSync(Tar)(bytes)
      expect(archive.entries.map((entry) => entry.header.name)).toEqual(names)
      expect(archive.entries[2].header.linkName).toBe(`deep/${full}`)
      expect(Codec.encodeSync(Tar)(archive)).toEqual(bytes)
      const others = ["short", "文".repeat(50), "f".repeat(300)]
      const entries = archive.entries.map((entry, k) => ({ ...entry, header: { ...entry.header, name: others[k] } }))
      expect(listed({ entries })).toBe(`${others.join("\n")}\n`)
    })

    it("has large and negative numbers", () => {
      const bytes = pack(format, ["a.txt"], ["--owner=:99999999", "--mtime=@-5"])
      const archive = Codec.decodeSync(Tar)(bytes)
      expect(archive.entries[0].header).toMatchObject({ uid: 99_999_999, modified: -5 })
      expect(Codec.encodeSync(Tar)(archive)).toEqual(bytes)
      archive.entries[0].header.uid = 88_888_888
      expect(`${tar(["-tv", "--numeric-owner"], { input: Codec.encodeSync(Tar)(archive) })}`).toContain("88888888/50")
    })

    it("keeps a sparse file", () => {
      const bytes = pack(format, ["holes", "a.txt"], ["--sparse", "--hole-detection=raw"])
      const archive = Codec.decodeSync(Tar)(bytes)
      expect(archive.entries[0].header.name).toBe("holes")
      expect(Codec.encodeSync(Tar)(archive)).toEqual(bytes)
    })
  })

  it.each(["v7", "oldgnu"])("writes the %s format back as it was", (format) => {
    const bytes = pack(format, ["a.txt", "deep", "link"])
    expect(Codec.encodeSync(Tar)(Codec.decodeSync(Tar)(bytes))).toEqual(bytes)
  })
})

it.each([0, 512])("reads an archive with %i bytes at its end", (length) => {
  const bytes = Codec.encodeSync(Tar)(archiveOf()).slice(0, 1024 + length)
  const archive = Codec.decodeSync(Tar)(bytes)
  expect([archive.entries.length, archive.end.size]).toEqual([1, length])
  expect(Codec.encodeSync(Tar)(archive)).toEqual(bytes)
})

it("keeps a name that is not UTF-8", () => {
  const bytes = Codec.encodeSync(Tar)(archiveOf({ name: "caf\udce9" }))
  expect(bytes.subarray(0, 5)).toEqual(Uint8Array.of(0x63, 0x61, 0x66, 0xe9, 0))
  expect(Codec.decodeSync(Tar)(bytes).entries[0].header.name).toBe("caf\udce9")
})

it("writes and lists a file of 16 GiB without reading it", () => {
  const data = sparse(2 ** 34, [])
  const entries = [{ header: { ...header, size: data.size }, data }, ...archiveOf({ name: "b" }).entries]
  const file = Effect.runSync(encodeSource(Tar)({ entries }))
  expect([file.size, data.fetched, toHex(file.read(124, 12))]).toEqual([
    2 ** 34 + 2560,
    0,
    "80 00 00 00 00 00 00 04 00 00 00 00"
  ])
  expect(Effect.runSync(decodeSource(Tar)(file)).entries.map((entry) => entry.data.offset)).toEqual([
    512,
    2 ** 34 + 1024
  ])
})

it("the checksum is the sum of the header, with spaces in its own place", () => {
  const block = Buffer.from(Codec.encodeSync(Tar)(archiveOf()).subarray(0, 512))
  const stored = block.toString("latin1", 148, 156)
  const sum = block.fill(" ", 148, 156).reduce((total, byte) => total + byte)
  expect(stored).toBe(`${sum.toString(8).padStart(6, "0")}\0 `)
})

it.each([
  [0, "ChecksumMismatch", "checksum", 148],
  [100, "InvalidValue", "mode", 100]
])("a wrong byte at %i is a %s in %s", (at, tag, field, byte) =>
  expect(decodeError(Tar, Codec.encodeSync(Tar)(archiveOf()).with(at, 0x39))).toMatchObject({
    tag,
    path: ["entries", 0, "header", field],
    bitOffset: byte * 8
  })
)

it.each([
  [{ name: "a\0" }, "name"],
  [{ uid: 0.5 }, "uid"],
  [{ size: 5 }, "data"]
])("%o is refused at %s", (change, field) => expect(encodeError(Tar, archiveOf(change)).path.at(-1)).toBe(field))
