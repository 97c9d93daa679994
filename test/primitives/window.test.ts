import { describe, expect, it } from "@effect/vitest"
import * as C from "effect-bitcodec"
import { decodeError, expectCode } from "../support/check.js"

describe.each([
  ["rice", C.rice(2), 33, "00000000 1 01"],
  [
    "vlc",
    C.vlc([
      [0, "1"],
      [7, "000000000"]
    ]),
    7,
    "000000000"
  ]
])("%s in the last four bytes", (_, codec, value, bits) => {
  it("has its bits", () => expectCode(codec, value, bits))

  it("takes no bits from beyond its region", () => {
    const around = C.sequence([C.lengthPrefixed(C.uint(8), codec), C.bytes()])
    expect(decodeError(around, "01 00 20 00 00 00")).toMatchObject({ tag: "UnexpectedEnd", path: [0] })
  })
})
