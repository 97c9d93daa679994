// What is run against a fault. The first failure ends the run, so the likeliest tests go first.

const likeliest = [
  [/source/, ["survivors/source", "integrations/source"]],
  [/lazy/, ["survivors/lazy", "combinators/lazy", "inspect/lazy"]],
  [
    /layout|pointer|region|checksum/,
    ["survivors/", "fuzz/found", "combinators/plac", "combinators/offsets", "combinators/waiting"]
  ],
  [/./, ["cursor", "run", "encodeInto", "primitives"]]
]
const all = [
  "survivors/",
  "fuzz/found",
  "combinators",
  "cursor",
  "run",
  "encodeInto",
  "primitives",
  "integrations/stream",
  "integrations/source",
  "inspect/lazy"
]

const fuzz = (...args) => ["--import", "tsx", "test/fuzz/main.ts", ...args]

/** The arguments of each Node process that a fault in `file` must pass. */
export const checksFor = (file) => {
  const first = likeliest.find(([pattern]) => pattern.test(file))?.[1] ?? []
  const tests = [...first, ...all].map((name) => `test/${name}`)
  return [
    ["node_modules/vitest/vitest.mjs", "run", "--config=test/mutants/vitest.config.ts", ...tests],
    fuzz("12000", "1", "modelled", "files", "trees", "sources", "contexts")
  ]
}
