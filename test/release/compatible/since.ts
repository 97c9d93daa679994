// What differs in the same way from both releases.

/** Messages count whole bytes in bytes. The error's `needed` and `available` are bits, as they were. */
export const inBytes = (file, needed, left) => [
  file,
  `needs ${needed} bits, ${left} left`,
  `needs ${needed / 8} ${needed === 8 ? "byte" : "bytes"}, ${left / 8} left`
]

export const countedInBytes = [
  inBytes("released-src/run.ts", 16, 8),
  inBytes("released-src/inspect/inspect.ts", 40, 8),
  inBytes("test/inspect/inspect.test.ts", 16, 8),
  inBytes("test/integrations/schema.test.ts", 8, 0),
  inBytes("test/release/smoke.mjs", 24, 8)
]

export const superset = [
  "test/release/api.test.ts",
  "toSorted()).toEqual(names.toSorted())",
  "toSorted()).toEqual(expect.arrayContaining(names))"
]

export const undocumentedExports = {
  tests: [
    "every export has JSDoc with an example",
    "the reference names every export, and the limits page every default"
  ],
  because: "exports: the released docs cannot know the new ones. test/docs checks today's"
}
