// A WebSocket frame, from RFC 6455, section 5.2.
import * as Option from "effect/Option"
import * as Codec from "effect-bitcodec"

const { bool, bytes, compute, derived, extend, refine, struct, uint, when } = Codec

const atLeast = (least: number, codec: Codec.Codec<number>): Codec.Codec<number> =>
  refine(codec, (n) => n >= least, "the length is not in its shortest form")

/** Seven bits, where 126 means that 16 bits follow, and 127 that 64 do. */
export const Length: Codec.Codec<number> = struct({ short: uint(7) }).pipe(
  extend(({ short }) => {
    const is = (marker: number): Codec.Ref<boolean> => compute([short], (n) => n === marker)
    return {
      medium: when(is(126), atLeast(126, uint(16)), 0),
      high: when(is(127), Codec.constant(uint(11), 0)),
      long: when(is(127), atLeast(0x10000, uint(53)), 0)
    }
  }),
  Codec.transform({
    decode: ({ short, medium, long }) => medium || long || short,
    encode: (n) =>
      n < 126
        ? { short: n, medium: 0, long: 0 }
        : n < 0x10000
          ? { short: 126, medium: n, long: 0 }
          : { short: 127, medium: 0, long: n }
  })
)

const Opcode = Codec.enumeration(uint(4), { continuation: 0, text: 1, binary: 2, close: 8, ping: 9, pong: 10 })

/** XOR with the key's four bytes in turn, which undoes itself. */
const mask = (data: Uint8Array, word: number, masked: Uint8Array): Uint8Array => {
  const key = word | 0
  let k = 0
  for (; k + 4 <= data.length; k += 4) {
    masked[k] = data[k] ^ (key >>> 24)
    masked[k + 1] = data[k + 1] ^ (key >>> 16)
    masked[k + 2] = data[k + 2] ^ (key >>> 8)
    masked[k + 3] = data[k + 3] ^ key
  }
  for (; k < data.length; k++) masked[k] = data[k] ^ (key >>> (24 - 8 * (k & 3)))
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

type Wire = typeof Wire.Type

const flipMask = ({ fin, extensions, opcode, key, payload }: Wire, room: (length: number) => Uint8Array): Wire => ({
  fin,
  extensions,
  opcode,
  key,
  payload: Option.isSome(key) ? mask(payload, key.value, room(payload.length)) : payload
})

const fresh = (length: number): Uint8Array => new Uint8Array(length)

const scratch = new ArrayBuffer(4096)

/** The encoder copies a masked payload at once. Beyond 64 bytes, a view costs far less than an array of its own. */
const borrowed = (length: number): Uint8Array =>
  length > 64 && length <= scratch.byteLength ? new Uint8Array(scratch, 0, length) : fresh(length)

/** A client's frames have a `key`, and a server's have none. `payload` is never masked in the value. */
export const Frame = Codec.transform(Wire, {
  decode: (frame) => flipMask(frame, fresh),
  encode: (frame) => flipMask(frame, borrowed)
})
export type Frame = typeof Frame.Type
