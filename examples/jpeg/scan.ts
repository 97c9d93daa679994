// A scan, whose layout comes from the segments before it.
import * as Codec from "effect-bitcodec"
import { block } from "./block.js"
import {
  codeOf,
  type FrameHeader,
  type HuffmanTable,
  isPlainCode,
  ScanHeader,
  segment,
  UpToSegment
} from "./segments.js"

const { array, compute, ensure, extend, struct } = Codec

/** What the segments so far have set. */
export interface Setup {
  /** Only a sequential frame with Huffman codes. */
  readonly frame: FrameHeader | undefined
  /** By kind and id, as in `dc0`. */
  readonly tables: Readonly<Record<string, HuffmanTable>>
  readonly restartInterval: number
}

/** A 0xff in the data is followed by a zero, so that it is no marker. */
const stuffing = {
  decode: (bytes: Uint8Array): Uint8Array => bytes.filter((_, k) => k === 0 || bytes[k - 1] !== 0xff),
  encode: (bytes: Uint8Array): Uint8Array => {
    const stuffed = new Uint8Array(bytes.length * 2)
    let length = 0
    for (const byte of bytes) {
      stuffed[length] = byte
      length += byte === 0xff ? 2 : 1
    }
    return stuffed.subarray(0, length)
  }
}

/** The number of minimum coded units, and the layout of one. A scan of one component has a block for each. */
const unitsOf = ({ frame, tables }: Setup, { components }: ScanHeader) => {
  const { width, height, components: all } = frame!
  const sampling = components.map(({ id }) => all.find((component) => component.id === id)!)
  const alone = components.length === 1 ? sampling[0] : undefined
  const across = (size: number, axis: "horizontal" | "vertical"): number =>
    Math.ceil((size * (alone?.[axis] ?? 1)) / Math.max(...all.map((component) => component[axis])) / 8)
  const blocks = components.map(({ dcTable, acTable }, k) =>
    array(
      block(codeOf(tables[`dc${dcTable}`]), codeOf(tables[`ac${acTable}`])),
      alone ? 1 : sampling[k].horizontal * sampling[k].vertical
    )
  )
  return { count: across(width, "horizontal") * across(height, "vertical"), unit: Codec.sequence(blocks) }
}

/** Ones fill the last byte. `align` does not check them when it reads. */
const Ones = Codec.constant(
  Codec.sequence([Codec.peek(array(Codec.bool), (bits) => bits.every(Boolean)), Codec.align(8, { fill: 1 })]),
  [true]
)

const intervals = (setup: Setup, header: ScanHeader) => {
  const { count, unit } = unitsOf(setup, header)
  const interval = setup.restartInterval || count
  return array(
    (index) => {
      const units = array(
        unit,
        compute([index], (k) => Math.min(interval, count - k * interval))
      )
      const padded = Codec.only([units, Ones])
      return struct({
        restart: Codec.when(
          compute([index], (k) => k > 0),
          Codec.constant(
            Codec.uint(16),
            compute([index], (k) => 0xffd0 + ((k - 1) % 8))
          )
        ),
        units: Codec.upTo({ lookahead: 2, isMarker: (next) => next > 0xff00 }, Codec.tunnel(padded, stuffing))
      })
    },
    Math.ceil(count / interval)
  )
}

const canTakeApart = ({ frame, tables }: Setup, { components }: ScanHeader): boolean =>
  frame !== undefined &&
  frame.height > 0 &&
  components.every(
    ({ id, dcTable, acTable }) =>
      frame.components.some((known) => known.id === id) &&
      isPlainCode(tables[`dc${dcTable}`]) &&
      isPlainCode(tables[`ac${acTable}`])
  )

const Header = struct({ header: segment(ScanHeader) })

/** `intervals[i].units[u][component][b]` is a block. */
export const scan = (setup: Codec.Ref<Setup>) =>
  extend(Header, ({ header }) => ({
    isSequential: ensure(
      compute([setup, header], canTakeApart),
      "coefficients need a sequential frame that has the scan's components, and their Huffman tables"
    ),
    intervals: Codec.dynamic(
      compute([setup, header], (...both) => both),
      (both) => intervals(...both)
    )
  }))

export const CodedScan = extend(Header, () => ({ data: UpToSegment }))
