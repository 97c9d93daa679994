// MP4, from ISO/IEC 14496-12. The body of every box is lazy, so a film of any size can be opened from a source.
import * as Codec from "effect-bitcodec"
import { payload } from "effect-bitcodec/source"

const { array, compute, derived, extend, lazy, sized, struct, union } = Codec

const [u32, u64] = [Codec.uint(32), Codec.bigUint(64)]
const FourCC = Codec.string(4, { encoding: "latin1" })

const FileType = struct({ brand: FourCC, version: u32, compatible: array(FourCC) })

/** The header of a movie or of a track's media. Version 1 has times of 64 bits. */
const Timing = extend(struct({ version: Codec.uint(8), flags: Codec.uint(24) }), ({ version }) => {
  const time = Codec.dynamic(version, (n) => (n === 1 ? u64 : Codec.bigUint(32)))
  return { created: time, modified: time, timescale: u32, duration: time, rest: Codec.bytes() }
})

const Handler = struct({ before: Codec.bytes(8), kind: FourCC, rest: Codec.bytes() })
const SampleSizes = extend(struct({ flags: u32, common: u32, count: u32 }), ({ common, count }) => ({
  sizes: array(
    u32,
    compute([common, count], (size, n) => (size === 0 ? n : 0))
  )
}))
const Long = Codec.refine(u64, (n) => n <= Number.MAX_SAFE_INTEGER, "the offset is too large").pipe(
  Codec.transform({ decode: Number, encode: (n: number) => BigInt(n) })
)
/** Where the chunks of a track are in the file. */
const chunkOffsets = (offset: Codec.Codec<number>) =>
  struct({ flags: u32, offsets: array(offset, u32), rest: Codec.bytes() })
const ChunkOffsets = chunkOffsets(u32)
const Unknown = struct({ data: payload() })
const Container = struct({ boxes: array(Codec.suspend(() => Box)) })

const containers = ["moov", "trak", "edts", "mdia", "minf", "dinf", "stbl", "mvex", "moof", "traf"]
const kinds: Record<string, string> = {
  ...Object.fromEntries(containers.map((type) => [type, "container"])),
  mvhd: "timing",
  mdhd: "timing"
}

export type Body =
  | { _tag: "Container"; boxes: Array<Box> }
  | ({ _tag: "FileType" } & typeof FileType.Type)
  | ({ _tag: "Timing" } & typeof Timing.Type)
  | ({ _tag: "Handler" } & typeof Handler.Type)
  | ({ _tag: "SampleSizes" } & typeof SampleSizes.Type)
  | ({ _tag: "ChunkOffsets" | "LongChunkOffsets" } & typeof ChunkOffsets.Type)
  | ({ _tag: "Unknown"; tag: string } & typeof Unknown.Type)

export interface Box {
  /** The form of its size: 32 bits, 64 bits, or none because it runs to the end of the file. */
  _tag: "Compact" | "Large" | "Last"
  type: string
  body: Codec.Lazy<Body>
}

const body = (type: Codec.Ref<string>): Codec.Codec<Body> =>
  union(
    compute([type], (name) => kinds[name] ?? name),
    {
      Container: ["container", Container],
      FileType: ["ftyp", FileType],
      Timing: ["timing", Timing],
      Handler: ["hdlr", Handler],
      SampleSizes: ["stsz", SampleSizes],
      ChunkOffsets: ["stco", ChunkOffsets],
      LongChunkOffsets: ["co64", chunkOffsets(Long)]
    },
    { fallback: Unknown }
  )

// A size counts the box's own header.
const Compact = extend(struct({ size: derived(u32), type: FourCC }), ({ size, type }) => ({
  body: lazy(
    sized(
      compute([size], (n) => n - 8),
      body(type)
    )
  )
}))
const Large = extend(struct({ one: Codec.constant(u32, 1), type: FourCC, size: derived(u64) }), ({ size, type }) => ({
  body: lazy(
    sized(
      compute([size], (n) => n - 16n),
      body(type)
    )
  )
}))
const Last = extend(struct({ zero: Codec.constant(u32, 0), type: FourCC }), ({ type }) => ({
  body: lazy(sized("rest", body(type)))
}))

export const Box: Codec.Codec<Box> = union(
  Codec.peek(u32, (size) => Math.min(size, 2)),
  { Last: [0, Last], Large: [1, Large], Compact: [2, Compact] }
)

export interface TopBox extends Box {
  /** For `mdat`: where the offsets in other boxes expect its data to start. */
  dataOffset?: number | undefined
}

const Start = extend(struct({ here: Codec.position, size: u32, type: FourCC }), ({ here }) => ({
  at: Codec.computed(here)
}))

/** A box of the file itself. Media data that has moved is refused, because the offsets that lead to it would be wrong. */
const TopBox: Codec.Codec<TopBox> = struct({
  here: Codec.position,
  dataOffset: Codec.peek(Start, ({ at, size, type }) => (type === "mdat" ? at + (size === 1 ? 16 : 8) : undefined)),
  box: Box
}).pipe(
  extend(({ here, dataOffset, box }) => ({
    inPlace: Codec.ensure(
      compute(
        [here, dataOffset, box],
        (at, wanted, { _tag, type }) => type !== "mdat" || wanted === at + (_tag === "Large" ? 16 : 8)
      ),
      "the media data does not start at its dataOffset, so the chunk offsets would miss it. Use relocate"
    )
  })),
  Codec.transform({
    decode: ({ dataOffset, box }): TopBox => (dataOffset === undefined ? box : { ...box, dataOffset }),
    encode: ({ dataOffset, ...box }) => ({ dataOffset, box })
  })
)

export const Mp4 = array(TopBox)

/** The boxes at a path such as `["moov", "trak"]`. It reads only the containers on the way. */
export const find = (boxes: ReadonlyArray<Box>, [type, ...below]: ReadonlyArray<string>): Array<Box> =>
  boxes
    .filter((box) => box.type === type)
    .flatMap((box) => {
      if (below.length === 0) return [box]
      const content = box.body.get()
      return content._tag === "Container" ? find(content.boxes, below) : []
    })
