import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { execFileSync } from "node:child_process"
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { onTestFinished } from "vitest"
import { Tar } from "../../examples/tar/index.js"
import { ascii, decodeError, encodeError, engines } from "../support/check.js"
import { onPath } from "../support/project.js"

const tar = (args, options = {}) => execFileSync("tar", args, { env: { ...process.env, TZ: "UTC" }, ...options })
const hasGnuTar = onPath("tar") !== undefined && `${tar(["--version"])}`.includes("GNU tar")

const header = {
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
  group: "staff",
  deviceMajor: 0,
  deviceMinor: 0,
  prefix: ""
}
const archiveOf = (change = {}) => ({
  entries: [{ header: { ...header, ...change }, data: ascii("hello\n") }],
  filler: new Uint8Array(0)
})

describe.skipIf(!hasGnuTar)("beside GNU tar", () => {
  const full = "n".repeat(100)
  const files = { "a.txt": "hello\n", [full]: "x".repeat(512), café: "", [`deep/${full}`]: "y".repeat(513) }
  const pack = (format, names) => {
    const cwd = mkdtempSync(join(tmpdir(), "tar-"))
    onTestFinished(() => rmSync(cwd, { recursive: true }))
    mkdirSync(join(cwd, "deep"))
    for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content)
    symlinkSync("a.txt", join(cwd, "link"))
    const stamp = ["--owner=ada:1000", "--group=staff:50", "--mode=640", "--mtime=@1700000000"]
    return new Uint8Array(tar(["-c", `--format=${format}`, "--no-recursion", ...stamp, ...names], { cwd }))
  }

  it.each(engines)("reads its archive, and writes one that it lists and extracts alike (%o)", (options) => {
    const bytes = pack("ustar", [...Object.keys(files), "deep", "link"])
    const archive = Codec.decodeSync(Tar, options)(bytes)
    expect(archive.entries).toEqual([
      { header, data: ascii("hello\n") },
      { header: { ...header, name: full, size: 512 }, data: ascii("x".repeat(512)) },
      { header: { ...header, name: "café", size: 0 }, data: ascii("") },
      { header: { ...header, prefix: "deep", name: full, size: 513 }, data: ascii("y".repeat(513)) },
      { header: { ...header, name: "deep/", size: 0, type: "directory" }, data: ascii("") },
      { header: { ...header, name: "link", size: 0, type: "symlink", linkName: "a.txt" }, data: ascii("") }
    ])
    const written = Codec.encodeSync(Tar, options)(archive)
    expect(written.length).toBe(bytes.length)
    for (const flags of ["-tv", "-xO"])
      expect(`${tar([flags], { input: written })}`).toBe(`${tar([flags], { input: bytes })}`)
  })

  it("writes an archive from nothing", () => {
    const input = Codec.encodeSync(Tar)(archiveOf())
    expect(input.length).toBe(4 * 512)
    expect(`${tar(["-tv"], { input })}`).toMatch(/^-rw-r----- ada\/staff +6 2023-11-14 22:13 a.txt\n$/)
    expect(`${tar(["-xO"], { input })}`).toBe("hello\n")
  })

  it.each([
    ["gnu", "L"],
    ["pax", "x"]
  ])("keeps a long name in the %s format as an entry of type %s", (format, type) => {
    const archive = Codec.decodeSync(Tar)(pack(format, [`deep/${full}`]))
    expect(archive.entries.map((entry) => entry.header.type)).toEqual([type, "file"])
    expect(`${tar(["-t"], { input: Codec.encodeSync(Tar)(archive) })}`).toBe(`deep/${full}\n`)
  })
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
  [{ name: "é".repeat(51) }, "name"],
  [{ uid: 8 ** 7 }, "uid"],
  [{ size: 5 }, "data"]
])("%o is refused at %s", (change, field) => expect(encodeError(Tar, archiveOf(change)).path.at(-1)).toBe(field))
