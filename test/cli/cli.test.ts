import { expect, it } from "@effect/vitest"
import { spawnSync } from "node:child_process"
import { closeSync, mkdirSync, openSync, readdirSync, readFileSync, symlinkSync, writeSync } from "node:fs"
import { resolve } from "node:path"
import { hex } from "../support/check.js"
import { folderWith, node, project } from "../support/project.js"

const bin = (name) => `${project}/node_modules/effect-bitcodec/dist/cli/${name}.js`
const codecs = `import * as C from "effect-bitcodec"
export const Pair = C.struct({ a: C.uint(4), b: C.uint(12) })
export const Many = C.array(C.uint(8))
export const Odd = C.struct({
  $bytes: C.bytes(2), big: C.bigUint(64), floats: C.array(C.float(16), 3), some: C.optional(C.uint(7), C.bool), none: C.optional(C.bool, C.bool),
  typed: C.typedArray(Int16Array, C.int(15), 1), ["__proto__"]: C.string(1), at: C.transform(C.uint(8), { decode: (n) => new Date(n), encode: Number })
})
export const Index = C.struct({ name: C.lazy(C.pointer(C.bigUint(64), C.cstring())) })
export const Film = C.struct({ data: C.bytes(), end: C.string(3, { pad: 0 }) })
export const count = 1`
const cwd = folderWith({
  "codecs.mjs": codecs,
  "typed.ts": `${codecs}\nenum Unused { A }`,
  "pair.bin": hex("1234"),
  "cut.bin": hex("12"),
  "many.bin": new Uint8Array(200_000),
  "block-type.vlcdef": "0 0\n1 1",
  "bad.vlcdef": "0 0\n1 0",
  "kept.ts": "as it was"
})
const cli = (args, options = {}) => node([bin("bitcodec"), ...args.split(" ")], { cwd, ...options })

it("has help and a version", () => {
  expect(cli("--help")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("bitcodec inspect MODULE#EXPORT FILE")
  })
  expect(cli("--version").stdout).toBe(`${JSON.parse(readFileSync("package.json", "utf8")).version}\n`)
})

it("inspects without colour in a pipe, and writes a page", () => {
  expect(cli("inspect codecs.mjs#Pair pair.bin", { env: { FORCE_COLOR: "1" } })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^[\n -~]*b: uint\(12\) = 564\n$/)
  })
  expect(cli("inspect codecs.mjs#Pair cut.bin --html cut.html")).toMatchObject({
    status: 1,
    stderr: "bitcodec: b at byte 0, bit 4: unexpected end: needs 12 bits, 4 left\n"
  })
  expect(readFileSync(`${cwd}/cut.html`, "utf8")).toContain("unexpected end")
})

it("decodes to JSON and encodes it back losslessly", () => {
  const input = hex("abcd ffffffffffffffff 7e00 8000 fc00 85 7fff 61 07")
  const json = cli("decode codecs.mjs#Odd -", { input }).stdout
  expect(JSON.parse(json)).toMatchObject({
    $$bytes: { $bytes: "abcd" },
    big: { $bigint: "18446744073709551615" },
    some: { $some: 5 },
    floats: [{ $number: "NaN" }, { $number: "-0" }, { $number: "-Infinity" }]
  })
  expect(cli("encode codecs.mjs#Odd - -o odd.bin", { input: Buffer.from(`\ufeff${json}`, "utf16le") }).status).toBe(0)
  expect(new Uint8Array(readFileSync(`${cwd}/odd.bin`))).toEqual(input)
})

it("reads only what it needs of a sparse file of 6 GB", () => {
  const size = 6e9
  const file = openSync(`${cwd}/film.bin`, "w")
  writeSync(file, new Uint8Array(BigUint64Array.of(BigInt(size - 3)).buffer).toReversed(), 0, 8, 0)
  writeSync(file, "ab\0", size - 3)
  closeSync(file)
  expect(JSON.parse(cli("decode codecs.mjs#Index film.bin").stdout)).toEqual({ name: { $lazy: "ab" } })
  expect(cli("inspect codecs.mjs#Film film.bin").stdout).toMatch(
    /data: bytes = .*\(5999999997 bytes\)\n.*end: .* = "ab"\n$/
  )
  expect(cli("inspect codecs.mjs#Index film.bin --html film.html").status).toBe(0)
  expect(readFileSync(`${cwd}/film.html`, "utf8")).toContain('"byteCount":6000000000')
})

it.each([
  ["nothing", 2, 'unknown command "nothing"'],
  ["decode codecs.mjs#Pair", 2, "takes MODULE#EXPORT FILE"],
  ["decode codecs.mjs#Pair pair.bin --wat", 2, "--wat"],
  ["decode codecs.mjs#Pair pair.bin --html x", 2, "no option --html"],
  ["decode codecs.mjs#Many many.bin --limit maxItems=3", 2, "one of maxDepth, maxArrayLength"],
  ["decode codecs.mjs#Many many.bin --limit maxDepth=none --limit maxArrayLength=3", 1, "more than 3 items"],
  ["decode codecs.mjs#Nope pair.bin", 1, "Its codecs are Film, Index, Many, Odd, Pair"],
  ["decode codecs.mjs#count pair.bin", 1, "is not a codec"],
  ["decode missing.mjs#Pair pair.bin", 1, "cannot find the module"],
  ["decode codecs.mjs#Pair missing.bin", 1, "no such file"],
  ["decode typed.ts#Pair pair.bin", 1, "npm install --save-dev tsx"],
  ["encode codecs.mjs#Pair bad.vlcdef", 1, "is not JSON"],
  ["vlcgen bad.vlcdef kept.ts", 1, "bad.vlcdef: line 2, column 3"],
  ["vlcgen block-type.vlcdef nowhere/out.ts", 1, "cannot write"]
])("%s fails in one line with code %d", (args, status, message) => {
  const result = cli(args)
  expect([result.status, result.stdout, result.stderr.split("\n")]).toEqual([
    status,
    "",
    [expect.stringContaining(message), ""]
  ])
  expect([readFileSync(`${cwd}/kept.ts`, "utf8"), readdirSync(cwd).filter((name) => name.endsWith(".tmp"))]).toEqual([
    "as it was",
    []
  ])
})

it("loads TypeScript once tsx is installed", () => {
  const folder = folderWith({ "typed.ts": `${codecs}\nenum Unused { A }` })
  mkdirSync(`${folder}/node_modules`)
  symlinkSync(resolve("node_modules/tsx"), `${folder}/node_modules/tsx`, "junction")
  expect(JSON.parse(cli("decode typed.ts#Pair -", { cwd: folder, input: hex("1234") }).stdout)).toEqual({
    a: 1,
    b: 0x234
  })
})

it("runs a codec from another copy of the library", () =>
  expect(
    cli("decode examples/png/index.ts#Png -", {
      cwd: ".",
      input: readFileSync("examples/fixtures/gradient.png").subarray(0, 20)
    }).stderr
  ).toMatch(/^bitcodec: chunks\[0\] at byte 8/))

it("survives a closed pipe", () => {
  const script = `set -o pipefail; "${process.execPath}" "${bin("bitcodec")}" decode codecs.mjs#Many many.bin | head -n 1`
  expect(spawnSync("bash", ["-c", script], { cwd, encoding: "utf8" })).toMatchObject({
    status: 0,
    stdout: "[\n",
    stderr: ""
  })
})

it("is also installed as vlcgen", () => {
  expect(node([bin("vlcgen"), "block-type.vlcdef", "out.ts", "--reader-import", "./io.js"], { cwd }).status).toBe(0)
  expect(readFileSync(`${cwd}/out.ts`, "utf8")).toMatch(/from "\.\/io\.js"[^]*export class BlockType/)
})
