import { describe, expect, it } from "@effect/vitest"
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"
import { parser } from "effect-bitcodec/stream"
import { engines, hex } from "../support/check.js"

const { array, bytes, magic, struct, uint } = Codec
const u8 = uint(8)

/** No frame of these tests has its right end. */
const framed = (body) => struct({ start: magic([0x7e]), body, end: magic([0x7f]) })

/** The limit that stops `count` false starts, or else the lengths of the runs that were skipped. */
const outcome = (codec, start, count, options) => {
  const runs = []
  const frames = parser(codec, { ...options, resync: true, onSkip: ({ length }) => runs.push(length) })
  const input = hex(start.repeat(count))
  try {
    for (let at = 0; at < input.length; at += 1460) expect(frames.feedSync(input.subarray(at, at + 1460))).toEqual([])
    expect(frames.endSync()).toEqual([])
    return runs
  } catch (error) {
    if (error.reason?._tag !== "LimitExceeded") throw error
    return error.reason.limit
  }
}

const expanding = (length) =>
  Codec.lengthPrefixed(u8, Codec.tunnel(bytes(), { decode: () => new Uint8Array(length), encode: Result.fail }))
const Chain = Codec.pointer(
  0,
  Codec.suspend(() => Chain)
)

const branch = (end) => Codec.sequence([magic([1]), Codec.suspend(() => Fork), magic([end])])
const Fork = Codec.oneOf([branch(2), branch(3), magic([0])])

describe.each(engines)("false starts under the default limits, with %o", (options) => {
  it.each([
    ["claim a long frame", framed(bytes(uint(16))), "7e ff ff", "maxRereadBytes"],
    ["claim more than the stream has", framed(bytes(uint(24))), "7e ff ff 00", "maxRereadBytes"],
    ["never end their text", framed(Codec.cstring({ encoding: "latin1" })), "7e", "maxRereadBytes"],
    ["count many empty items", framed(array(struct({}), uint(24))), "7e 03 00 00", "maxEmptyItems"],
    ["read one target often", framed(array(Codec.pointer(0, bytes(500)), u8)), "7e ff", "maxRereadBytes"],
    ["fork in alternatives", framed(Fork), "7e 01 01 01 01 01 01 01 01 01 01 01 01 01 00", "maxBacktrackBytes"],
    ["expand in a tunnel", framed(expanding(30_000_000)), "7e 00", "maxTunnelBytes"],
    ["expand too far in a tunnel", framed(expanding(70_000_000)), "7e 00", "maxTunnelBytes"]
  ])("end in a typed error if they %s", (_, codec, start, limit) =>
    expect(outcome(codec, start, 100_000, options)).toBe(limit)
  )

  it.each([
    ["claim more than any frame has", framed(bytes(uint(32))), "7e ff ff ff ff", 2000],
    ["count more empty items than are allowed", framed(array(struct({}), uint(24))), "7e ff 00 00", 2000],
    ["point in a circle", framed(Chain), "7e 00 00 00 00 00 00 00", 50],
    ["expand too far in a tunnel, once", framed(expanding(70_000_000)), "7e 00 00", 1]
  ])("are skipped if they %s", (_, codec, start, count) =>
    expect(outcome(codec, start, count, options)).toEqual([hex(start).length * count])
  )
})
