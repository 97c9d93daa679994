import { expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { decodeWithHeader, encodeWithHeader } from "effect-bitcodec/stream"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"

const u8 = Codec.uint(8)
const collect = (stream) => Effect.runSync(Stream.runCollect(stream))
const Header = Codec.struct({ row: Codec.scaled(u8, { factor: 4 }) })
const row = (header) => Codec.string(header.row, { pad: 0x20 })

it("makes the items' codec from the header as it reads back", () => {
  const file = Stream.make("ab", "cd").pipe(encodeWithHeader(Header, { row: 6 }, row))
  expect(Buffer.concat(collect(file)).toString()).toBe("\x02ab      cd      ")
  expect(collect(file.pipe(decodeWithHeader(Header, row)))).toEqual(["ab", "cd"])
})

it.each([{ row: -8 }, { row: "8" }, null])("fails in the stream for the header %j, and makes no codec", (header) => {
  const file = Stream.make("ab").pipe(encodeWithHeader(Header, header, row))
  expect(Effect.runSync(Effect.flip(Stream.runCollect(file)))._tag).toBe("EncodeError")
})

it("is not misled by a header that changes between runs", () => {
  const header = { row: 4 }
  const file = Stream.make("ab", "cd").pipe(encodeWithHeader(Header, header, row), decodeWithHeader(Header, row))
  for (const width of [8, 12]) {
    header.row = width
    expect(collect(file)).toEqual(["ab", "cd"])
  }
})

it("is not misled by a header that changes during a run, and keeps the identity of a user's value", () => {
  const kinds = [{ add: 0 }, { add: 100 }]
  const kind = Codec.transform(u8, { decode: (n) => kinds[n], encode: (one) => kinds.indexOf(one) })
  const Keys = Codec.struct({ kind, n: u8, more: Codec.sized(2, Codec.sequence([Codec.array(u8, 1), Codec.bytes(1)])) })
  const shifted = (keys) => {
    const shift = () => kinds[kinds.indexOf(keys.kind)].add + keys.n + keys.more[0][0] + keys.more[1][0]
    return Codec.transform(u8, { decode: (n) => n - shift(), encode: (n) => n + shift() })
  }
  const header = { kind: kinds[1], n: 1, more: [[2], Uint8Array.of(3)] }
  const items = Stream.make(1, 2, 3).pipe(
    Stream.tap(() => Effect.sync(() => [header.n++, header.more[0][0]++, header.more[1][0]++]))
  )
  const file = items.pipe(encodeWithHeader(Keys, header, shifted), decodeWithHeader(Keys, shifted))
  expect(collect(file)).toEqual([1, 2, 3])
})

it("makes the items' codec from a header with its defaults, and without its extra keys", () => {
  const seen = []
  const Usual = Codec.struct({ row: Codec.withDefault(u8, 3) })
  const file = Stream.make("ab").pipe(
    encodeWithHeader(Usual, { extra: 1 }, (header) => (seen.push(header), row(header)))
  )
  expect(Buffer.concat(collect(file)).toString()).toBe("\x03ab ")
  expect(seen).toStrictEqual([{ row: 3 }])
})
