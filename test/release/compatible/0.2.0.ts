// Where the tests, docs and examples of version 0.2.0 do not hold for today's source, and why that breaks no promise.
// check.ts says what each list means.
import { countedInBytes, inBytes, superset, undocumentedExports } from "./since.js"

export const regenerated = [
  "vlcdef/vlcdef.test.ts",
  "ksy/language.test.ts",
  "ksy/failures.test.ts",
  "ksy/suite.test.ts",
  "slow/ksyTypes.test.ts"
]

export const preparations = [
  ...countedInBytes,
  inBytes("docs/debugging.md", 40, 8),
  // These only borrow a constant or a tool from the source.
  ["test/docs/docs.test.ts", "../src/", "../released-src/"],
  ["test/ksy/input.test.ts", "../src/", "../released-src/"],
  ["test/ksy/kst.ts", "../src/", "../released-src/"],
  // One test of this file is about the inside.
  ["test/primitives/text.test.ts", 'import { utf8Ways } from "../../src/primitives/text/utf8.js"', ""],
  ["test/primitives/text.test.ts", 'it("is decoded by each way', 'it.skip("is decoded by each way'],
  // The JSDoc examples that run are the released ones.
  ["test/docs/blocks.ts", 'readdirSync("src"', 'readdirSync("released-src"'],
  ["test/docs/blocks.ts", "`src/${file}`", "`released-src/${file}`"]
]

export const exceptions = [
  {
    tests: ["", "/stream", "/source"].map((entry) => `effect-bitcodec${entry} has these exports and no others`),
    because: "exports: there are more, and none is gone",
    edits: [superset]
  },
  undocumentedExports,
  {
    tests: [
      "an edit of an offset moves its target",
      "an edit inside a target is written",
      "an edit under an unread instance shows through it",
      "an edit keeps unread bytes with encodeOver, unless they would move",
      ...[
        "a switch, with tags, raw bytes and no case",
        "an instance that a field needs, and a gap",
        "xor, rotation and zlib"
      ].flatMap((name) => [
        `${name} is read and written, from TypeScript and from JavaScript`,
        `${name} works in a region at any bit offset`
      ]),
      "prints a type that needs nothing else as a plain struct, with its docs and licence"
    ],
    because:
      "corrected: a module that is imported today keeps the bytes that no field reads, where 0.2.0's wrote zeros",
    newModulesOnly: true
  },
  {
    tests: ["every file is in a room", "imports, of types too, point one way, and only the command line uses Node"],
    because: "folders: test/rooms.test.ts checks today's"
  }
]
