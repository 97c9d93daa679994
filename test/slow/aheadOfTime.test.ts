// Counts the functions that a run needs and `bitcodec compile` would not have written.
import { expect, it } from "@effect/vitest"
import * as Arbitrary from "effect/Arbitrary"
import * as Effect from "effect/Effect"
import * as Codec from "effect-bitcodec"
import { arbitrary } from "effect-bitcodec/arbitrary"
import { buildSync } from "esbuild"
import { execFileSync } from "node:child_process"
import { readdirSync, readFileSync } from "node:fs"
import { resolve } from "node:path"
import { vi } from "vitest"
import { cases } from "../../bench/costs/rows.js"
import { workloads } from "../../bench/workloads/all.js"
import { codecsIn } from "../../src/cli/compile/codecsIn.js"
import { sourcesOf } from "../../src/cli/compile/sources.js"
import { Reader } from "../../src/internal/cursor/Reader.js"
import { Writer } from "../../src/internal/cursor/Writer.js"
import { makeEngine } from "../../src/internal/engines/interpreter.js"
import { PREBUILT } from "../../src/internal/engines/prebuilt.js"
import { engineFor } from "../../src/internal/engines/tiering.js"
import { ownReader, ownWriter } from "../../src/internal/engines/compile.js"
import { defaultLimits } from "../../src/internal/failure/limits.js"
import { readWhole } from "../../src/internal/layout/regions.js"
import { writeScope } from "../../src/internal/layout/scope.js"

// What `dynamic` returns is not static, so it is noted, and counts as exported.
const chosen = vi.hoisted(() => new Set())
vi.mock("effect-bitcodec", async (original) => {
  const library = await original()
  const noting = (choose) => (value) => {
    const codec = choose(value)
    chosen.add(codec)
    return codec
  }
  return { ...library, dynamic: (ref, choose) => library.dynamic(ref, noting(choose)) }
})

/** Interprets, and compiles each node for each start that it has, as if all got hot by themselves. */
const everyPartHot = () => {
  const compiling = (direction, emitter, own) => (node, self) => {
    const run = node.spec[direction](self)
    return (cursor, value) => {
      if (node.spec[emitter] !== undefined) own(node, engineFor(true), cursor.lsb, cursor.bit === 0).made()
      return run(cursor, value)
    }
  }
  return makeEngine(compiling("reader", "emitRead", ownReader), compiling("writer", "emitWrite", ownWriter))
}

const exercise = (codec, bytes) => {
  const options = { compile: true }
  const value = Codec.decodeSync(codec, options)(bytes)
  Codec.decodeResult(codec, { ...options, trailing: "ignore", limits: { maxDepth: 100 } })(bytes)
  const { length } = Codec.encodeSync(codec, options)(value)
  Codec.encodeResult(codec, options)(value)
  Codec.encodeInto(codec, options)(value, new Uint8Array(length))
  const engine = everyPartHot()
  readWhole(new Reader(bytes, defaultLimits), engine.reader(codec), true)
  writeScope(new Writer(new Uint8Array(16), defaultLimits), engine.writer(codec), value, true)
}

/** The starts of the sources that `runs` links and the file for `exports` has no function for. */
const lacking = (exports, runs) => {
  const linked = new Set()
  globalThis[Symbol.for(PREBUILT)] = [{ find: (source) => void linked.add(source) }]
  for (const [codec, bytes] of runs) exercise(codec, bytes)
  delete globalThis[Symbol.for(PREBUILT)]
  expect(linked.size).toBeGreaterThan(0)
  const written = sourcesOf(codecsIn(exports))
  const missing = [...linked].filter((source) => !written.get(source))
  const dynamic = missing.length > 0 ? sourcesOf([...chosen]) : new Map()
  chosen.clear()
  return missing.filter((source) => !dynamic.has(source)).map((source) => source.slice(0, 600))
}

const encoded = (codec, value) => [codec, Codec.encodeSync(codec, { compile: false })(value)]

it.each(Object.entries(workloads))("the workload %s is whole in the file", (_, { codec, values }) =>
  expect(lacking({ codec }, [encoded(codec, values[0])])).toEqual([])
)

it.each(cases)("$name is whole in the file", ({ make }) => {
  const { codec, value } = make().written
  const list = Codec.array(Codec.lengthPrefixed(Codec.uint(16), codec), 4)
  expect(lacking({ list }, [encoded(list, [0, 1, 2, 3].map(value))])).toEqual([])
})

const fixtures = {
  elf: ["Elf", /\.o$/],
  exif: ["Photo", /exif.*jpg$/],
  flac: ["Flac", /(level-[08]|mid-side|six-channels).*flac$/],
  gzip: ["Gzip", /\.gz$/],
  h264: ["ByteStream", /\.h264$/],
  jpeg: ["Jpeg", /(grey|restart)\.jpg$/],
  mp4: ["Mp4", /\.mp4$/],
  ogg: ["Ogg", /\.ogg$/],
  png: ["Png", /\.png$/],
  truetype: ["Font", /\.ttf$/],
  zip: ["Zip", /(plain|descriptors|zip64)\.zip$/]
}
const files = readdirSync("examples/fixtures", { recursive: true })
// The Huffman example exports only functions.
const examples = readdirSync("examples", { recursive: true }).filter((file) => /(?<!huffman)\/index\.ts$/.test(file))

const generated = (codec) =>
  Effect.runSync(Arbitrary.sampleEffect(arbitrary(codec), { count: 20, seed: 1 })).map((value) => encoded(codec, value))

it.each(examples)("examples/%s is whole in the file", async (path) => {
  const exports = await import(resolve("examples", path))
  const [name, pattern] = fixtures[path.split("/")[0]] ?? []
  const runs =
    name === undefined
      ? Object.values(exports).filter(Codec.isCodec).flatMap(generated)
      : files
          .filter((file) => pattern.test(file))
          .map((file) => [exports[name], readFileSync(`examples/fixtures/${file}`)])
  expect(lacking(exports, runs)).toEqual([])
})

it("ends on a tree that has no end", () => {
  const list = () => Codec.struct({ next: Codec.optional(Codec.suspend(list), Codec.bool) })
  expect(sourcesOf([list()]).size).toBeLessThan(100)
})

it("sources do not depend on minification, on Buffer or on what ran before", () => {
  const digestsOf = (isOther) => {
    const formats = ["flac", "h264", "jpeg", "messagepack", "png", "voxels"]
    const contents = `${formats.map((name) => `import * as ${name} from "./examples/${name}/index.js"`).join("\n")}
      import * as Codec from "effect-bitcodec"
      import { cases } from "./bench/costs/rows.js"
      import { codecsIn } from "./src/cli/compile/codecsIn.js"
      import { digestOf } from "./src/cli/compile/digest.js"
      import { sourcesOf } from "./src/cli/compile/sources.js"
      const ways = cases.map(({ make }) => make().written)
      if (${isOther}) for (const { codec, value } of ways) Codec.decodeSync(codec)(Codec.encodeSync(codec)(value(1)))
      const codecs = codecsIn([ways.map(({ codec }) => codec), ${formats}])
      console.log(Array.from(sourcesOf(codecs), ([source, copies]) => digestOf(source) + copies).join("\\n"))`
    const [{ text }] = buildSync({
      stdin: { contents, resolveDir: "." },
      bundle: true,
      minify: isOther,
      platform: "node",
      write: false,
      banner: { js: isOther ? "delete globalThis.Buffer;" : "" }
    }).outputFiles
    return execFileSync(process.execPath, ["-"], { input: text, encoding: "utf8" }).split("\n")
  }
  const usual = digestsOf(false)
  expect(usual.length).toBeGreaterThan(2000)
  expect(digestsOf(true)).toEqual(usual)
})
