// Baseline JPEG, from ITU-T T.81, down to the DCT coefficients.
import * as Codec from "effect-bitcodec"
import { scan, type Setup } from "./scan.js"
import { FrameHeader, HuffmanTable, QuantizationTable, segment } from "./segments.js"

const { array, bytes, struct, uint } = Codec

const isProgressive = (marker: number): boolean => [0xffc2, 0xffc6, 0xffca, 0xffce].includes(marker)
const isOtherProcess = (marker: number): boolean =>
  [0xffc3, 0xffc5, 0xffc7, 0xffc9, 0xffcb, 0xffcd, 0xffcf].includes(marker)

const Marker = uint(16).pipe(
  Codec.refine((marker) => !isProgressive(marker), "progressive JPEG is not supported, only baseline"),
  Codec.refine(
    (marker) => !isOtherProcess(marker),
    "lossless, hierarchical and arithmetic-coded JPEG are not supported, only baseline"
  )
)

const part = (setup: Codec.Ref<Setup>) =>
  struct({
    // Any number of 0xff bytes may stand before a marker.
    fill: Codec.upTo({ lookahead: 2, isMarker: (next) => next !== 0xffff }, bytes()),
    segment: Codec.union(
      Codec.refine(Marker, (marker) => marker > 0xff00, "expected a marker"),
      {
        BaselineFrame: [0xffc0, segment(FrameHeader)],
        ExtendedFrame: [0xffc1, segment(FrameHeader)],
        HuffmanTables: [0xffc4, segment(struct({ tables: array(HuffmanTable) }))],
        End: [0xffd9, struct({})],
        Scan: [0xffda, scan(setup)],
        QuantizationTables: [0xffdb, segment(struct({ tables: array(QuantizationTable) }))],
        RestartInterval: [0xffdd, segment(struct({ units: uint(16) }))],
        Comment: [0xfffe, segment(struct({ text: Codec.string({ encoding: "latin1" }) }))]
      },
      { fallback: segment(struct({ data: bytes() })) }
    )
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
