// A WebSocket frame, from RFC 6455, section 5.2.
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"

const { bool, bytes, derived, extend, refine, struct, uint } = Codec

const atLeast = (least: number, codec: Codec.Codec<number>): Codec.Codec<number> =>
  refine(codec, (n) => n >= least, "the length is not in its shortest form")

/** Seven bits, where 126 means that 16 bits follow, and 127 that 64 do. */
export const Length: Codec.Codec<number> = Codec.transform(
  Codec.union(
    uint(7),
    {
      Medium: [126, struct({ n: atLeast(126, uint(16)) })],
      Long: [127, struct({ high: Codec.constant(uint(11), 0), n: atLeast(0x10000, uint(53)) })]
    },
    { fallback: struct({}) }
  ),
  {
    decode: (form) => (form._tag === "Unknown" ? form.tag : form.n),
    encode: (n) =>
      n < 126
        ? { _tag: "Unknown" as const, tag: n }
        : { _tag: n < 0x10000 ? ("Medium" as const) : ("Long" as const), n }
  }
)

const Opcode = Codec.enumeration(uint(4), { continuation: 0, text: 1, binary: 2, close: 8, ping: 9, pong: 10 })

/** XOR with the key's four bytes in turn, which undoes itself. */
const mask = (data: Uint8Array, key: number): Uint8Array => {
  const masked = new Uint8Array(data.length)
  for (let k = 0; k < data.length; k++) masked[k] = data[k] ^ (key >>> (24 - 8 * (k & 3)))
  return masked
}

const Wire = struct({
  fin: bool,
  extensions: uint(3),
  opcode: Opcode,
  masked: derived(bool),
  length: derived(Length)
}).pipe(
  extend(({ masked, length }) => ({
    key: Codec.optional(uint(32), masked),
    payload: bytes(length)
  }))
)

const flipMask = (frame: typeof Wire.Type): typeof Wire.Type =>
  Option.isSome(frame.key) ? { ...frame, payload: mask(frame.payload, frame.key.value) } : frame

/** A client's frames have a `key`, and a server's have none. `payload` is never masked in the value. */
export const Frame = Codec.transform(Wire, { decode: flipMask, encode: flipMask })
export type Frame = typeof Frame.Type
