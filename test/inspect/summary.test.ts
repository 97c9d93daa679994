import { expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { inspect, toText } from "effect-bitcodec/inspect"

const { buffer } = Uint8Array.of(1, 2, 3)
const endless = { _tag: "Some" }
endless.value = endless

it.each([
  ["02 03", new DataView(buffer, 1)],
  ["01 02 03", buffer],
  ['"https://example.com/"', new URL("https://example.com")],
  ['"/a+/i"', /a+/i],
  ["1 item", new Map([[1, 2]])],
  ["Case", Object.assign(new Map([[1, 2]]), { _tag: "Case" })],
  ["2 items", new Set([1, 2])],
  ["Some Some", endless]
])("the inspector shows %s", (text, value) => {
  const codec = Codec.struct({ a: Codec.transform(Codec.uint(8), { decode: () => value, encode: () => 0 }) })
  expect(toText(inspect(codec)(Uint8Array.of(0)))).toContain(`= ${text}`)
})
