import { describe as group, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { describe, inspect, toText } from "effect-bitcodec/inspect"
import { hex } from "../support/check.js"

const { array, struct, uint } = Codec
const u8 = uint(8)
const rows = (field) =>
  field.children.flatMap((child) => [
    [child.name, child.path.join("."), child.bitOffset, child.bitLength, child.value],
    ...rows(child)
  ])

const Message = Codec.extend(struct({ mark: Codec.padding(1), n: Codec.derived(uint(7)) }), ({ n }) => ({
  items: Codec.annotate(array(uint(4), n), { description: "a | b" }),
  text: Codec.string(u8)
}))

group("inspect", () => {
  it("has every field, void and derived ones too", () =>
    expect(rows(inspect(Message)(hex("02 ab 01 61")).root)).toEqual([
      ["mark", "mark", 0, 1, undefined],
      ["n", "n", 1, 7, 2],
      ["items", "items", 8, 8, [10, 11]],
      [0, "items.0", 8, 4, 10],
      [1, "items.1", 12, 4, 11],
      ["text", "text", 16, 16, "a"],
      ["(length)", "text", 16, 8, 1]
    ]))
  it("follows pointers and tunnels, and drops an item tried in the padding", () => {
    const same = { decode: (bytes) => bytes, encode: (bytes) => bytes }
    const { root } = inspect(struct({ p: Codec.pointer(u8, u8), t: Codec.tunnel(array(Codec.gamma), same) }))(
      hex("01 80")
    )
    expect(rows(root).map(([name, , offset]) => [name, offset])).toEqual([
      ["p", 0],
      ["(offset)", 0],
      ["(target)", 8],
      ["t", 8],
      ["(content)", 0],
      [0, 0]
    ])
  })
  it("keeps what it read before an error", () => {
    const { root, value, error } = inspect(Message)(hex("02 ab 05 61"))
    expect([value, error.path, root.children.map(({ failed }) => failed), root.children[2].value]).toEqual([
      undefined,
      ["text"],
      [false, false, false, true],
      [10, 11]
    ])
    expect(JSON.parse(JSON.stringify(root)).children[1]).toMatchObject({ path: ["n"], bitLength: 7 })
  })
})

group("toText", () => {
  it("folds a long array and marks the failure in it", () =>
    expect(toText(inspect(array(uint(16)))(new Uint8Array(201)), { maxItems: 1 }).split("\n")).toEqual([
      "error: [100] at byte 200, bit 0: unexpected end: needs 2 bytes, 1 left",
      "  offset      size    field",
      "       0         2    [0]: uint(16) = 0",
      "       2       198    … 99 more items",
      "     200         1    [100]: uint(16)  <- fails here"
    ]))
  it("escapes what a terminal would act on", () => {
    const codec = Codec.refine(
      struct({ "\u001b[2J": Codec.string() }),
      () => false,
      ({ "\u001b[2J": text }) => text
    )
    expect(toText(inspect(codec)(Buffer.from("\u001b[31m\u009b\u202e\r\u0007")))).toMatch(/^[\n -~]*$/)
  })
})

it("describe prints a Markdown table", () =>
  expect(
    describe(struct({ kind: Codec.enumeration(u8, { a: 1 }), body: Codec.union(u8, { M: [1, Message] }) }))
      .split("\n")
      .slice(2)
  ).toEqual([
    "| kind | 0 | 8 | enumeration(uint(8)) | 1 = a |",
    "| body | 8 | 24 or more | union | tag: uint(8) in front |",
    "| body(M) | 16 | 16 or more | struct | tag 1 |",
    "| body(M).mark | 16 | 1 | padding(1) |  |",
    "| body(M).n | 17 | 7 | uint(7) | derived |",
    "| body(M).items | 24 | 0 or more | array | a \\| b; count: n |",
    "| body(M).items[] |  | 4 | uint(4) |  |",
    "| body(M).text |  | 8 to 2048 | string(utf-8) | bytes: uint(8) in front |"
  ]))

it("a region that starts inside a byte and fails has its whole size", () => {
  const codec = struct({ flag: uint(4), body: Codec.sized(3, struct({ mark: Codec.magic([7]) })) })
  expect(rows(inspect(codec)(hex("00 00 00 00")).root)[1]).toEqual(["body", "body", 4, 24, undefined])
})
