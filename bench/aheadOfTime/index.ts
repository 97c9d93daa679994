// Each workload's time with the file of `bitcodec compile` and no eval, over its time with eval.
import { transformSync } from "esbuild"
import assert from "node:assert/strict"
import { writeFileSync } from "node:fs"
import { pathToFileURL } from "node:url"
import { codecsIn } from "../../src/cli/compile/codecsIn.js"
import { printModule } from "../../src/cli/compile/print.js"
import { sourcesOf } from "../../src/cli/compile/sources.js"
import { type Contestant, duration, printTable, race, ratio } from "../measure.js"
import { withBundle } from "../withBundle.js"
import { workloads } from "../workloads/all.js"

type Library = typeof import("./library.js")
type Runs = Record<"decode" | "encode", Contestant>

const TARGET = 1.2

/** The workloads' runners with the default options, after enough work to be compiled. */
const warmed = (library: Library, names: ReadonlyArray<string>): Array<Runs> =>
  names.map((name) => {
    const { codec, values, hand } = library.workloads[name]
    const [decode, encode] = [library.decodeSync(codec), library.encodeSync(codec)]
    const inputs = values.map((value) => Buffer.from(hand.encode(value)))
    const calls = Math.max(Math.ceil(3e6 / inputs[0].length), values.length)
    for (let call = 0; call < calls; call++) {
      const k = call % values.length
      const [value, bytes] = [decode(inputs[k]), encode(values[k] as never)]
      if (call === calls - 1) assert.deepEqual(Buffer.from(encode(value as never)), Buffer.from(bytes), name)
    }
    return { decode: { run: decode, inputs }, encode: { run: encode, inputs: values } }
  })

const withoutEval = <A>(body: () => A): A => {
  const original = Function
  let attempts = 0
  const construct = (): never => {
    attempts++
    throw new EvalError("no eval")
  }
  globalThis.Function = new Proxy(original, { construct })
  try {
    const result = body()
    assert.equal(attempts, 0, "the file lacks a function")
    return result
  } finally {
    globalThis.Function = original
  }
}

export const aheadOfTime = (only: ReadonlyArray<string>): Promise<void> =>
  withBundle(new URL("library.ts", import.meta.url), async (program) => {
    const known = Object.keys(workloads)
    if (only.some((name) => !known.includes(name))) throw new Error(`choose from ${known.join(", ")}`)
    const names = only.length > 0 ? only : known
    const load = (copy: string): Promise<Library> => import(`${pathToFileURL(program)}?${copy}`)
    const [first, second] = [await load("eval"), await load("file")]
    // The first library has compiled all that it will before the file is there.
    const withEval = warmed(first, names)
    const code = printModule(sourcesOf(codecsIn(names.map((name) => workloads[name].codec))))
    writeFileSync(`${program}.compiled.mjs`, transformSync(code, { minify: true }).code)
    await import(pathToFileURL(`${program}.compiled.mjs`).href)
    const withFile = withoutEval(() => warmed(second, names))
    const rows = names.flatMap((name, k) =>
      (["decode", "encode"] as const).map((direction) => {
        const times = race({ usual: withEval[k][direction], file: withFile[k][direction] })
        return { name: `${name} ${direction}`, usual: times.usual, share: times.file / times.usual }
      })
    )
    printTable(
      ["Workload", "With eval", "With the file"],
      rows.map(({ name, usual, share }) => [name, duration(usual), ratio(share)])
    )
    console.log(`${rows.filter(({ share }) => share > TARGET).length} of ${rows.length} are over ${TARGET}.\n`)
  })
