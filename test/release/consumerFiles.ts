import { readFileSync } from "node:fs"

const fields = Array.from(
  { length: 200 },
  (_, k) => `f${k}: ${["C.uint(8)", "C.bool", "C.padding(3)", "C.cstring()"][k % 4]}`
)
const steps = Array.from(
  { length: 20 },
  (_, k) => `C.extend(({ n${k} }) => ({ data${k}: C.bytes(n${k}), n${k + 1}: C.uint(8) }))`
)

/** A project that uses the declarations, with a struct of 200 fields and a chain of 20 steps. */
export const consumerFiles = {
  ...Object.fromEntries(
    ["consumer.ts", "generic.ts", "genericUse.ts"].map((name) => [name, readFileSync(`test/release/${name}`, "utf8")])
  ),
  "large.ts": `import * as C from "effect-bitcodec"
export const Wide = C.struct({ ${fields.join(", ")} })
export const Long = C.struct({ n0: C.uint(8) }).pipe(${steps.join(", ")})
export const last: [string, Uint8Array, number] = [Wide.Type.f199, Long.Type.data19, Long.Type.n20]
// @ts-expect-error A pipe has 20 steps, as the docs say.
C.bool.pipe(${Array(21).fill("C.annotate({})").join(", ")})
// @ts-expect-error
export const wrong: string = Long.Type.n20`
}
