import { expect, it } from "@effect/vitest"
import * as C from "../src/index.js"
import { nodeOf } from "../src/internal/tree/Node.js"

const u8 = C.uint(8)
const needsScope = (codec) => nodeOf(codec, "test").writeScope !== undefined

it("writes structs and tuples of fixed-width primitives without a scope", () =>
  expect([u8, C.struct({ a: u8, b: C.struct({ c: C.bool }) }), C.sequence([u8, C.int(3)])].some(needsScope)).toBe(
    false
  ))

it.each([
  ["a field that takes the rest", C.bytes()],
  ["a pointer", C.pointer(u8, u8)],
  ["a bit order", C.lsbFirst(u8)],
  ["recursion", C.suspend(() => u8)],
  ["a derived field that nothing uses", C.struct({ n: C.derived(u8) })],
  ["a derived field", C.struct({ n: C.derived(u8) }).pipe(C.extend(({ n }) => ({ x: C.uint(n) })))]
])("brings the scope with %s, through the structs around it", (_, codec) =>
  expect(needsScope(C.struct({ a: u8, b: C.struct({ codec }) }))).toBe(true)
)
