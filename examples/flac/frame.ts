// RFC 9639, section 9.
import * as Codec from "effect-bitcodec"
import type { StreamInfo } from "./metadata.js"

const { array, compute, constant, ensure, extend, int, refine, struct, uint, union, when } = Codec
type Count = Codec.Ref<number>

/** Section 9.1.5: UTF-8's scheme, carried on to 36 bits. */
const CodedNumber = struct({
  more: Codec.derived(
    Codec.vlc<number>([
      [0, "0"],
      [1, "110"],
      [2, "1110"],
      [3, "11110"],
      [4, "111110"],
      [5, "1111110"],
      [6, "11111110"]
    ])
  )
}).pipe(
  extend(({ more }) => ({
    head: uint(compute([more], (n) => (n === 0 ? 7 : 6 - n))),
    tail: array(struct({ mark: constant(uint(2), 0b10), bits: uint(6) }), more)
  })),
  Codec.transform({
    decode: ({ head, tail }) => tail.reduce((value, { bits }) => value * 64 + bits, head),
    encode: (value) => {
      const more = [7, 11, 16, 21, 26, 31].filter((width) => value >= 2 ** width).length
      const tail = Array.from({ length: more }, (_, k) => ({ bits: Math.floor(value / 64 ** (more - 1 - k)) % 64 }))
      return { head: more === 0 ? value : Math.floor(value / 64 ** more), tail }
    }
  })
)

export const [LEFT_SIDE, SIDE_RIGHT, MID_SIDE] = [8, 9, 10]

const HeaderFields = struct({
  sync: constant(uint(15), 0b111111111111100),
  variableBlockSize: Codec.bool,
  blockSizeCode: refine(uint(4), (code) => code !== 0, "block size code 0 is reserved"),
  sampleRateCode: refine(uint(4), (code) => code !== 15, "sample rate code 15 is forbidden"),
  channelsCode: refine(uint(4), (code) => code <= MID_SIDE, "channel codes above 10 are reserved"),
  bitDepthCode: refine(uint(3), (code) => code !== 3, "bit depth code 3 is reserved"),
  reserved: constant(uint(1), 0),
  number: CodedNumber
}).pipe(
  extend(({ blockSizeCode, sampleRateCode }) => ({
    uncommonBlockSize: uint(compute([blockSizeCode], (code) => (code === 6 ? 8 : code === 7 ? 16 : 0))),
    uncommonSampleRate: uint(compute([sampleRateCode], (code) => (code < 12 ? 0 : code === 12 ? 8 : 16)))
  }))
)
type Header = typeof HeaderFields.Type

const Header = Codec.checksummed(HeaderFields, {
  sum: uint(8),
  algorithm: Codec.crc({ width: 8, polynomial: 0x07 }),
  name: "crc"
})

export const blockSizeOf = ({ blockSizeCode: code, uncommonBlockSize }: Header): number =>
  code === 1 ? 192 : code <= 5 ? 144 << code : code <= 7 ? uncommonBlockSize + 1 : 1 << code

const channelsOf = ({ channelsCode }: Header): number => (channelsCode < LEFT_SIDE ? channelsCode + 1 : 2)

export const bitDepthOf = ({ bitDepthCode }: Header, info: StreamInfo): number =>
  [info.bitDepth, 8, 12, 0, 16, 20, 24, 32][bitDepthCode]

/** The side channel needs one bit more. */
const isSide = ({ channelsCode }: Header, channel: number): boolean =>
  channelsCode >= LEFT_SIDE && channel === (channelsCode === SIDE_RIGHT ? 0 : 1)

/** Section 9.2.7. An escaped partition of width 0 stores no values: they are all zero. */
const partition = (parameterBits: Count, count: Count) =>
  struct({ parameter: uint(parameterBits) }).pipe(
    extend(({ parameter }) => ({
      coded: union(
        compute([parameter, parameterBits], (value, bits) => value === (1 << bits) - 1),
        {
          Rice: [false, struct({ values: array(Codec.zigzag(Codec.rice(parameter)), count) })],
          Escaped: [
            true,
            extend(struct({ width: uint(5) }), ({ width }) => ({
              values: when(compute([width], Boolean), array(int(width), count), [])
            }))
          ]
        }
      )
    }))
  )

const residual = (blockSize: Count, order: Count) =>
  struct({ method: Codec.enumeration(uint(2), { rice4: 0, rice5: 1 }), partitionOrder: uint(4) }).pipe(
    extend(({ method, partitionOrder }) => ({
      fits: ensure(
        compute(
          [blockSize, partitionOrder, order],
          (size, bits, warmUp) => size % (1 << bits) === 0 && size >> bits >= warmUp
        ),
        "the partition order does not fit the block size"
      ),
      // The warm-up samples come out of the first partition.
      partitions: array(
        (index) =>
          partition(
            compute([method], (name) => (name === "rice4" ? 4 : 5)),
            compute(
              [blockSize, partitionOrder, order, index],
              (size, bits, warmUp, k) => (size >> bits) - (k === 0 ? warmUp : 0)
            )
          ),
        compute([partitionOrder], (bits) => 1 << bits)
      )
    }))
  )

const kindOf = (type: number): string =>
  type === 0
    ? "constant"
    : type === 1
      ? "verbatim"
      : type >= 32
        ? "lpc"
        : type >= 8 && type <= 12
          ? "fixed"
          : "reserved"

/** Section 9.2. */
const subframe = (blockSize: Count, bitDepth: Count) =>
  struct({
    zero: constant(uint(1), 0),
    type: refine(
      uint(6),
      (type) => kindOf(type) !== "reserved",
      (type) => `subframe type ${type} is reserved`
    ),
    hasWastedBits: Codec.bool
  }).pipe(
    extend(({ hasWastedBits }) => ({
      wastedBits: when(hasWastedBits, Codec.transform(Codec.unary, { decode: (n) => n + 1, encode: (n) => n - 1 }), 0)
    })),
    extend(({ type, wastedBits }) => {
      const width = compute([bitDepth, wastedBits], (depth, wasted) => depth - wasted)
      const order = compute([type], (value) => (value >= 32 ? value - 31 : value - 8))
      const Lpc = struct({
        warmUp: array(int(width), order),
        precision: Codec.ranged(1, 15),
        shift: refine(int(5), (shift) => shift >= 0, "the shift is negative")
      }).pipe(
        extend(({ precision }) => ({
          coefficients: array(int(precision), order),
          residual: residual(blockSize, order)
        }))
      )
      return {
        hasBitsLeft: ensure(
          compute([width], (bits) => bits > 0),
          "all bits of the samples are wasted"
        ),
        content: union(compute([type], kindOf), {
          Constant: ["constant", struct({ value: int(width) })],
          Verbatim: ["verbatim", struct({ samples: array(int(width), blockSize) })],
          Fixed: ["fixed", struct({ warmUp: array(int(width), order), residual: residual(blockSize, order) })],
          Lpc: ["lpc", Lpc]
        })
      }
    })
  )

export const frame = (info: Codec.Ref<StreamInfo>) => {
  const content = extend(struct({ header: Header }), ({ header }) => ({
    subframes: array(
      (channel) =>
        subframe(
          compute([header], blockSizeOf),
          compute([header, info, channel], (h, i, k) => bitDepthOf(h, i) + (isSide(h, k) ? 1 : 0))
        ),
      compute([header], channelsOf)
    )
  }))
  return Codec.checksummed(content, {
    sum: uint(16),
    algorithm: Codec.crc({ width: 16, polynomial: 0x8005 }),
    name: "crc"
  })
}
export type Frame = ReturnType<typeof frame>["Type"]
