// PNG, from the W3C's specification: the signature and the chunks. The compressed pixels stay as bytes.
import * as Codec from "effect-bitcodec"

const u8 = Codec.uint(8)
const u16 = Codec.uint(16)
const u32 = Codec.uint(32)
const latin1 = { encoding: "latin1" } as const

const colourTypes = { greyscale: 0, truecolour: 2, indexed: 3, greyscaleWithAlpha: 4, truecolourWithAlpha: 6 }
type ColourType = keyof typeof colourTypes

const bitDepths: Record<ColourType, ReadonlyArray<number>> = {
  greyscale: [1, 2, 4, 8, 16],
  truecolour: [8, 16],
  indexed: [1, 2, 4, 8],
  greyscaleWithAlpha: [8, 16],
  truecolourWithAlpha: [8, 16]
}

const Dimension = Codec.refine(u32, (n) => n > 0 && n < 2 ** 31, "a dimension must be from 1 to 2^31 - 1")

const ImageHeader = Codec.struct({
  width: Dimension,
  height: Dimension,
  bitDepth: Codec.refine(
    u8,
    (n) => bitDepths.greyscale.includes(n),
    (n) => `bit depth ${n} is not 1, 2, 4, 8 or 16`
  ),
  colourType: Codec.enumeration(u8, colourTypes),
  compressionMethod: Codec.constant(u8, 0),
  filterMethod: Codec.constant(u8, 0),
  interlaceMethod: Codec.enumeration(u8, { none: 0, adam7: 1 })
}).pipe(
  Codec.refine(
    ({ bitDepth, colourType }) => bitDepths[colourType].includes(bitDepth),
    ({ bitDepth, colourType }) => `bit depth ${bitDepth} does not go with the colour type ${colourType}`
  )
)

const Palette = Codec.struct({ entries: Codec.array(Codec.struct({ red: u8, green: u8, blue: u8 })) })

const transparency = (colourType: Codec.Ref<ColourType | "unknown">) =>
  Codec.struct({
    transparent: Codec.union(
      colourType,
      {
        Grey: ["greyscale", Codec.struct({ grey: u16 })],
        Colour: ["truecolour", Codec.struct({ red: u16, green: u16, blue: u16 })],
        Palette: ["indexed", Codec.struct({ alphas: Codec.bytes() })]
      },
      { fallback: Codec.struct({ data: Codec.bytes() }) }
    )
  })

const PhysicalDimensions = Codec.struct({
  pixelsPerUnitX: u32,
  pixelsPerUnitY: u32,
  unit: Codec.enumeration(u8, { unknown: 0, metre: 1 })
})

const Time = Codec.struct({ year: u16, month: u8, day: u8, hour: u8, minute: u8, second: u8 })

const Text = Codec.struct({ keyword: Codec.cstring(latin1), text: Codec.string(latin1) })

const Type = Codec.string(4, latin1)
const asBytes = { fallback: Codec.struct({ data: Codec.bytes() }) }

/** Viewers pass over an ancillary chunk that they cannot read. Its type starts with a small letter. */
const Malformed = Codec.union(
  Codec.refine(Type, (type) => /^[a-z]/.test(type), "the chunk is critical"),
  {},
  asBytes
)

const chunk = (colourType: Codec.Ref<ColourType | "unknown">) => {
  const known = Codec.union(
    Type,
    {
      IHDR: ["IHDR", ImageHeader],
      PLTE: ["PLTE", Palette],
      IDAT: ["IDAT", Codec.struct({ data: Codec.bytes() })],
      IEND: ["IEND", Codec.struct({})],
      tRNS: ["tRNS", transparency(colourType)],
      gAMA: ["gAMA", Codec.struct({ gammaTimes100000: u32 })],
      pHYs: ["pHYs", PhysicalDimensions],
      tIME: ["tIME", Time],
      tEXt: ["tEXt", Text]
    },
    asBytes
  )
  const typeAndData = Codec.oneOf([Codec.sized("rest", known), Malformed])
  const withCrc = Codec.checksummed(typeAndData, { sum: u32, algorithm: Codec.crc32, name: "crc" })
  // The length counts neither the type nor the CRC.
  return Codec.lengthPrefixed(u32, withCrc, { adjust: -8 })
}

const initial: { colourType: ColourType | "unknown"; ended: boolean } = { colourType: "unknown", ended: false }

const Chunks = Codec.loop({
  initial,
  item: (state) => chunk(Codec.compute([state], ({ colourType }) => colourType)),
  next: (state, item) => ({
    colourType: item._tag === "IHDR" ? item.colourType : state.colourType,
    ended: item._tag === "IEND"
  }),
  done: ({ ended }) => ended
}).pipe(
  // Apple's tools put a chunk of their own before it.
  Codec.refine(
    ([first, second]) => (first._tag === "Unknown" && first.tag === "CgBI" ? second : first)._tag === "IHDR",
    "the first chunk is not IHDR"
  ),
  Codec.refine((chunks) => chunks.some(({ _tag }) => _tag === "IDAT"), "there is no IDAT chunk")
)

export const Png = Codec.struct({
  signature: Codec.magic([0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a]),
  chunks: Chunks,
  // Some programs append data of their own, and viewers ignore it.
  trailer: Codec.bytes()
})
export type Png = typeof Png.Type
