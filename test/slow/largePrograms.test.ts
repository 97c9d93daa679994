import { describe, expect, it } from "@effect/vitest"
import { execFileSync, spawnSync } from "node:child_process"
import {
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync
} from "node:fs"
import { tmpdir } from "node:os"
import { join, resolve } from "node:path"
import { buildSync } from "esbuild"
import { onTestFinished } from "vitest"
import { onPath } from "../support/project.js"

const temporary = () => {
  const path = mkdtempSync(join(tmpdir(), "programs-"))
  onTestFinished(() => rmSync(path, { recursive: true }))
  return path
}

/** A program, and an empty folder to run it and other tools in. */
const setUp = (program, ...fixtures) => {
  const [cwd, outfile] = [temporary(), join(temporary(), "program.cjs")]
  const entry = program.endsWith(".ts")
    ? { entryPoints: [program] }
    : { stdin: { contents: program, resolveDir: resolve("test") } }
  buildSync({ ...entry, outfile, bundle: true, platform: "node", tsconfig: "tsconfig.json", logLevel: "error" })
  for (const name of fixtures) copyFileSync(`examples/fixtures/offsets/${name}`, join(cwd, name))
  return {
    cwd,
    run: (...args) => spawnSync(process.execPath, [outfile, ...args], { cwd, encoding: "utf8" }),
    tool: (name, ...args) => execFileSync(name, args, { cwd, encoding: "utf8" })
  }
}

describe.skipIf(!onPath("unzip"))("zip/edit.ts", () => {
  it("adds, renames and removes, over its input", () => {
    const { cwd, run, tool } = setUp("examples/zip/edit.ts", "zip64.zip")
    writeFileSync(join(cwd, "new.txt"), "new\n")
    const edits = ["add", "new.txt", "rename", "a.txt", "b.txt", "remove", "numbers.txt"]
    expect(run("zip64.zip", "zip64.zip", ...edits)).toMatchObject({ status: 0, stderr: "" })
    expect([tool("unzip", "-Z1", "zip64.zip"), tool("unzip", "-p", "zip64.zip")]).toEqual([
      "b.txt\nnew.txt\n",
      "hello\nnew\n"
    ])
  })

  it("leaves its input whole after a failure", () => {
    const { cwd, run } = setUp("examples/zip/edit.ts", "plain.zip")
    expect(run("plain.zip", "plain.zip", "remove", "b")).toMatchObject({
      status: 1,
      stderr: "plain.zip has no entry b\n"
    })
    expect(readFileSync(join(cwd, "plain.zip"))).toEqual(readFileSync("examples/fixtures/offsets/plain.zip"))
  })
})

it("save keeps the old file, and leaves no other, where the source fails", () => {
  const { cwd, run } = setUp(`import { run, save } from "../examples/common/files.js"
    run(save("old", { size: 3e6, read: (offset, length) => offset > 0 ? Promise.reject(new Error("gone")) : new Uint8Array(length) }))`)
  writeFileSync(join(cwd, "old"), "whole")
  expect(run()).toMatchObject({ status: 1, stderr: expect.stringContaining("gone") })
  expect([readdirSync(cwd), readFileSync(join(cwd, "old"), "utf8")]).toEqual([["old"], "whole"])
})

it.skipIf(!onPath("tar"))("tar/pack.ts makes an archive in which tar finds no difference", () => {
  const { cwd, run, tool } = setUp("examples/tar/pack.ts", "film.mp4")
  const long = `folder/${"n".repeat(150)}`
  mkdirSync(join(cwd, "folder"))
  writeFileSync(join(cwd, long), "text")
  symlinkSync(long, join(cwd, "link"))
  expect(run("out.tar", "film.mp4", "folder", "link")).toMatchObject({ status: 0, stderr: "" })
  expect([tool("tar", "-tf", "out.tar"), tool("tar", "-df", "out.tar")]).toEqual([
    `film.mp4\nfolder/\n${long}\nlink\n`,
    ""
  ])
})

it.skipIf(!onPath("ffmpeg"))("mp4/faststart.ts keeps the frames", () => {
  const { cwd, run, tool } = setUp("examples/mp4/faststart.ts", "film.mp4")
  const frames = () => tool("ffmpeg", "-v", "error", "-i", "film.mp4", "-f", "framemd5", "-")
  const before = frames()
  expect(run("film.mp4", "film.mp4")).toMatchObject({ status: 0, stderr: "" })
  const film = readFileSync(join(cwd, "film.mp4"))
  expect([film.indexOf("moov") < film.indexOf("mdat"), frames()]).toEqual([true, before])
})

it("encodeSync of a huge bytes field takes one copy of it", () => {
  const { run } = setUp(`import * as Codec from "effect-bitcodec"
    const data = new Uint8Array(2 ** 28).fill(1)
    const before = process.memoryUsage.rss()
    const body = Codec.lengthPrefixed(Codec.uint(32), Codec.struct({ data: Codec.bytes(Codec.uint(32)), end: Codec.uint(8) }))
    Codec.encodeSync(Codec.checksummed(body, { sum: Codec.uint(32), algorithm: Codec.crc32 }))({ data, end: 1 })
    console.log((process.resourceUsage().maxRSS * 1024 - before) / data.length)`)
  expect(Number(run().stdout)).toBeCloseTo(1, 0)
})
