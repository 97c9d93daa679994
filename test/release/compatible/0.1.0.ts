// Where the tests, docs and examples of version 0.1.0 do not hold for today's source, and why that breaks no promise.
// check.ts says what each list means.
import { countedInBytes, superset, undocumentedExports } from "./since.js"

export const regenerated = ["vlcdef/vlcdef.test.ts"]

export const preparations = [
  ...countedInBytes,
  ["test/docs/docs.test.ts", "src/internal/limits.js", "released-src/internal/limits.js"],
  // The JSDoc examples that run are the released ones.
  ["test/docs/blocks.ts", 'readdirSync("src"', 'readdirSync("released-src"'],
  ["test/docs/blocks.ts", "`src/${file}`", "`released-src/${file}`"],
  // The budget for a small bundle is now 13 kB.
  ["test/release/package.test.ts", "toBeLessThan(12_000)", "toBeLessThan(13_000)"]
]

const cutShort = "error: [100] at byte 200, bit 0: unexpected end: needs 2 bytes, 1 left"

export const exceptions = [
  {
    tests: [
      "effect-bitcodec has these exports and no others",
      "effect-bitcodec/stream has these exports and no others"
    ],
    because: "exports: there are more, and none is gone",
    edits: [superset]
  },
  undocumentedExports,
  {
    tests: ["imports point one way, and only the command line uses Node"],
    because: "folders: test/rooms.test.ts checks today's"
  },
  {
    tests: ['struct and sequence throws at definition: "a" takes the rest of its region'],
    because: "lifted: a field of fixed size may follow one that takes the rest",
    edits: [["test/combinators/struct.test.ts", "{ a: bytes(), b: u8 }", "{ a: bytes(), b: Codec.varint }"]]
  },
  {
    tests: ["dependent fields throws at definition: nothing uses it"],
    because: "wording: the message starts with the field's path",
    edits: [["test/combinators/struct.test.ts", '"nothing uses it"', '"nothing uses this derived field"']]
  },
  {
    tests: [
      "toText folds a long array and marks the failure in it",
      "the examples in the docs and the JSDoc docs/debugging.md gives its results"
    ],
    because: "wording: the inspector's text has the error in its first line, not its last",
    edits: [
      ["test/inspect/inspect.test.ts", `fails here",\n      "${cutShort}"`, 'fails here"'],
      [
        "test/inspect/inspect.test.ts",
        '"  offset      size    field",\n      "       0         2',
        `"${cutShort}", "  offset      size    field", "       0         2`
      ],
      ["docs/debugging.md", "lines[2]", "lines[3]"]
    ]
  }
]
