import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { parser } from "effect-bitcodec/stream"
import { engines, hex } from "../support/check.js"

const { array, bytes, peek, pointer, struct, uint, union } = Codec
const [u8, u32] = [uint(8), uint(32)]

/** The values, or the limit that was exceeded. */
const receive = (codec, input, size, options) => {
  const frames = parser(codec, options)
  const values = []
  try {
    for (let at = 0; at < input.length; at += size) values.push(...frames.feedSync(input.subarray(at, at + size)))
    return [...values, ...frames.endSync(), ...frames.endSync()]
  } catch (error) {
    if (error.reason?._tag !== "LimitExceeded") throw error
    return error.reason.limit
  }
}

it.each(engines)("takes a frame of 2 MB with a peek as its tag in packets of 1,460 bytes, with %o", (options) => {
  const name = "n".repeat(5000)
  const Frame = union(
    peek(Codec.cstring(), (text) => text.length),
    {
      Upload: [5000, struct({ name: Codec.cstring(), parts: array(bytes(u8), u32) })]
    }
  )
  const input = Buffer.concat([Buffer.from(name), hex("00 00004e20"), Buffer.alloc(20_000 * 100, 99)])
  const [{ _tag, parts }] = receive(Frame, input, 1460, options)
  expect([_tag, parts.length, parts.at(-1)]).toEqual(["Upload", 20_000, new Uint8Array(99).fill(99)])
})

// Each head spends some of a limit and gives 3. A decoder that reads it again when more input comes must not pay again.
const heads = {
  maxRereadBytes: [Codec.sequence([peek(Codec.cstring()), peek(Codec.cstring()), Codec.cstring()]), "61 62 63 00"],
  maxEmptyItems: [array(struct({}), u8), "05"],
  maxTunnelBytes: [
    Codec.lengthPrefixed(u8, Codec.tunnel(bytes(), { decode: () => hex("000000"), encode: (b) => b })),
    "00"
  ]
}
const Slow = array(bytes(u8), 3)
const slow = "03 010203 ".repeat(3)
const flag = (three) => three.pipe(Codec.transform({ decode: () => true, encode: () => 3 }))

describe.each(Object.entries(heads))("%s holds alike however the chunks split", (limit, [head, text]) => {
  const three = head.pipe(Codec.transform({ decode: () => 3, encode: () => Codec.decodeSync(head)(hex(text)) }))
  it.each([
    ["a field", struct({ three, rest: Slow }), `${text} ${slow}`],
    ["a tag", union(three, { A: [3, struct({ rest: Slow })] }), `${text} ${slow}`],
    ["a flag", Codec.optional(Slow, flag(three)), `${text} ${slow}`],
    ["a count", array(bytes(u8), three), `${text} ${slow}`],
    ["a count of bytes", array(u8, three), `${text} 010203`],
    ["a size", bytes(three), `${text} 010203`],
    ["a text's size", Codec.string(three), `${text} 010203`],
    ["a region's size", Codec.lengthPrefixed(three, bytes()), `${text} 010203`],
    [
      "an offset",
      pointer(three.pipe(Codec.transform({ decode: () => 9, encode: () => 3 })), Slow),
      `${text.padEnd(26, " 00")} ${slow}`
    ],
    ["a target", pointer(u8, struct({ three, rest: Slow })), `01 ${text} ${slow}`],
    ["a look ahead", struct({ ahead: peek(struct({ three, rest: Slow })), three, rest: Slow }), `${text} ${slow}`],
    [
      "a failed alternative",
      Codec.oneOf([struct({ three, end: Codec.magic([9]) }), struct({ three, rest: Slow })]),
      `${text} ${slow}`
    ],
    ["a checksum's data", Codec.checksummed(three, { sum: u32, algorithm: () => 0 }), `${text} 00000000`],
    [
      "an item before a terminator",
      Codec.terminated(struct({ three, rest: Slow }), Codec.magic([255, 255, 255])),
      `${text} ${slow} ffffff`
    ],
    ["a field of fixed size", struct({ all: Codec.sized(hex(text).length, three), rest: Slow }), `${text} ${slow}`]
  ])("in %s", (_, codec, frame) => {
    const input = hex(frame)
    const outcomes = (size) =>
      Array.from({ length: 60 }, (_, most) => receive(codec, input, size, { limits: { [limit]: most } }))
    const whole = outcomes(input.length)
    expect([whole[0], whole.at(-1).length]).toEqual([limit, 1])
    expect(outcomes(1)).toEqual(whole)
  })
})
