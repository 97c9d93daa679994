// The byte stream of ITU-T H.264, annex B, and its parameter sets.
import * as Codec from "effect-bitcodec"
import { type Pps, pps } from "./pps.js"
import { Sps } from "./sps.js"
import { flag, u } from "./syntax.js"

export { type Pps, Sps }

/** Section 7.4.1: after two zeros, a 3 keeps the data from looking like a start code. */
const emulationPrevention = {
  decode: (bytes: Uint8Array): Uint8Array =>
    bytes.filter((byte, k) => byte !== 3 || k < 2 || bytes[k - 1] !== 0 || bytes[k - 2] !== 0),
  encode: (bytes: Uint8Array): Uint8Array => {
    const writer = new Codec.BitWriter()
    let zeros = 0
    for (const byte of bytes) {
      if (zeros === 2 && byte <= 3) {
        writer.writeBits(3, 8)
        zeros = 0
      }
      writer.writeBits(byte, 8)
      zeros = byte === 0 ? zeros + 1 : 0
    }
    if (zeros === 2) writer.writeBits(3, 8)
    return writer.toBytes()
  }
}

type ChromaFormats = Readonly<Record<number, number>>

const asBytes = { fallback: Codec.struct({ data: Codec.bytes() }) }
const whole = <A>(codec: Codec.Codec<A>): Codec.Codec<A> => Codec.sized("rest", codec)

const nalUnit = (chromaFormats: Codec.Ref<ChromaFormats>) =>
  Codec.struct({
    forbidden_zero_bit: Codec.constant(flag, 0),
    nal_ref_idc: u(2),
    // A parameter set that ends early or goes on, as some cameras write them, stays as bytes like any other unit.
    rbsp: Codec.oneOf([
      Codec.union(u(5), { Sps: [7, whole(Sps)], Pps: [8, whole(pps(chromaFormats))] }, asBytes),
      Codec.union(u(5), {}, asBytes)
    ])
  })

const Zeros = Codec.upTo({ lookahead: 3, isMarker: (next) => next === 1 }, Codec.bytes()).pipe(
  Codec.refine((bytes) => bytes.every((byte) => byte === 0), "expected zeros or a start code")
)

const initial: ChromaFormats = {}

export const ByteStream = Codec.struct({
  leading_zero_8bits: Zeros,
  units: Codec.loop({
    initial,
    item: (chromaFormats) =>
      Codec.struct({
        start_code_prefix_one_3bytes: Codec.magic([0, 0, 1]),
        nal_unit: Codec.upTo(
          { lookahead: 3, isMarker: (next) => next <= 1 },
          Codec.tunnel(nalUnit(chromaFormats), emulationPrevention)
        ),
        trailing_zero_8bits: Zeros
      }),
    next: (formats, { nal_unit: { rbsp } }) =>
      rbsp._tag === "Sps" ? { ...formats, [rbsp.seq_parameter_set_id]: rbsp.chroma_format_idc } : formats
  })
})
export type ByteStream = typeof ByteStream.Type

/** The parameter sets of a byte stream, in their order. It throws a `DecodeError`. */
export const parameterSets = (bytes: Uint8Array): { sps: Array<Sps>; pps: Array<Pps> } => {
  const payloads = Codec.decodeSync(ByteStream)(bytes).units.map(({ nal_unit }) => nal_unit.rbsp)
  return { sps: payloads.filter((rbsp) => rbsp._tag === "Sps"), pps: payloads.filter((rbsp) => rbsp._tag === "Pps") }
}
