// JPEG, from ITU-T T.81: the segments of every process, and sequential Huffman scans down to the DCT coefficients.
import * as Codec from "effect-bitcodec"
import { CodedScan, scan, type Setup } from "./scan.js"
import { FrameHeader, HuffmanTable, QuantizationTable, segment, UpToSegment } from "./segments.js"

const { array, bytes, struct, uint } = Codec

const Frame = segment(FrameHeader)

const Segment = Codec.union(
  uint(16),
  {
    BaselineFrame: [0xffc0, Frame],
    ExtendedFrame: [0xffc1, Frame],
    ProgressiveFrame: [0xffc2, Frame],
    LosslessFrame: [0xffc3, Frame],
    HuffmanTables: [0xffc4, segment(struct({ tables: array(HuffmanTable) }))],
    ArithmeticFrame: [0xffc9, Frame],
    ArithmeticProgressiveFrame: [0xffca, Frame],
    ArithmeticLosslessFrame: [0xffcb, Frame],
    End: [0xffd9, struct({})],
    Scan: [0xffda, CodedScan],
    QuantizationTables: [0xffdb, segment(struct({ tables: array(QuantizationTable) }))],
    NumberOfLines: [0xffdc, segment(struct({ height: uint(16) }))],
    RestartInterval: [0xffdd, segment(struct({ units: uint(16) }))],
    Comment: [0xfffe, segment(struct({ text: Codec.string({ encoding: "latin1" }) }))]
  },
  { fallback: segment(struct({ data: bytes() })) }
)

/** It has the offsets of images after this one. They are not moved, so encoding checks the size of what follows. */
const MultiPicture = struct({
  index: segment(Codec.only([Codec.magic("MPF\0"), bytes()])),
  bytesAfter: Codec.peek(bytes(), ({ length }) => length)
})

const part = (setup: Codec.Ref<Setup>) =>
  struct({
    // Any number of 0xff bytes may stand before a marker, and decoders pass over other bytes there too.
    fill: UpToSegment,
    // A scan of another kind, or one whose coefficients would not give the same bytes again, stays coded.
    segment: Codec.oneOf([
      Codec.union(uint(16), { Scan: [0xffda, scan(setup)], MultiPicture: [0xffe2, MultiPicture] }),
      Segment
    ])
  })

type State = Setup & { readonly ended: boolean }

const next = (state: State, { segment: found }: ReturnType<typeof part>["Type"]): State => {
  switch (found._tag) {
    case "BaselineFrame":
    case "ExtendedFrame":
      return { ...state, frame: found }
    case "HuffmanTables":
      return {
        ...state,
        tables: { ...state.tables, ...Object.fromEntries(found.tables.map((table) => [table.kind + table.id, table])) }
      }
    case "RestartInterval":
      return { ...state, restartInterval: found.units }
    default:
      return { ...state, ended: found._tag === "End" }
  }
}

const initial: State = { frame: undefined, tables: {}, restartInterval: 0, ended: false }

export const Jpeg = struct({
  start: Codec.magic([0xff, 0xd8]),
  parts: Codec.loop({ initial, item: part, next, done: ({ ended }) => ended }),
  // Cameras put previews and depth maps here.
  trailer: bytes()
})
export type Jpeg = typeof Jpeg.Type
