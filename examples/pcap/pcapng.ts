// pcapng, from the IETF's draft-ietf-opsawg-pcapng. Each section has its own byte order and its own interfaces.
import * as Codec from "effect-bitcodec"
import { orBytes } from "../common/orBytes.js"
import { originalLength } from "./lengths.js"
import { frame, type LinkType, linkTypes } from "./link.js"

const { align, bytes, compute, constant, derived, extend, sized, struct } = Codec

export const SECTION_HEADER = 0x0a0d0d0a

type Endian = "little" | "big"
type Interfaces = ReadonlyArray<{ readonly linkType: LinkType; readonly snapLength: number }>

/** The length counts the whole block, and is there twice so that a file can be read backwards. */
const framed = <A>(endian: Endian, body: Codec.Codec<A>) => {
  const u32 = Codec.uint(32, { endian })
  return extend(struct({ length: derived(u32) }), ({ length }) => ({
    body: sized(
      compute([length], (n) => n - 12),
      body
    ),
    lengthAgain: constant(u32, length)
  }))
}

const options = (endian: Endian) => {
  const u16 = Codec.uint(16, { endian })
  return orBytes(Codec.array(struct({ code: u16, value: bytes(u16), padding: align(32) })))
}

const ByteOrder = Codec.enumeration(Codec.uint(32), { big: 0x1a2b3c4d, little: 0x4d3c2b1a })

const sectionHeader = (endian: Endian) =>
  framed(
    endian,
    struct({
      byteOrder: Codec.refine(ByteOrder, (found) => found === endian, "the length is in the other byte order"),
      majorVersion: Codec.uint(16, { endian }),
      minorVersion: Codec.uint(16, { endian }),
      sectionLength: Codec.bigInt(64, { endian }),
      options: options(endian)
    })
  )

const SectionHeader = Codec.oneOf([sectionHeader("little"), sectionHeader("big")])

const block = (endian: Endian, interfaces: Codec.Ref<Interfaces>) => {
  const [u16, u32] = [Codec.uint(16, { endian }), Codec.uint(32, { endian })]

  const linkType = Codec.enumeration(u16, linkTypes, { open: true })
  const Interface = struct({ linkType, reserved: u16, snapLength: u32, options: options(endian) })

  /** In microseconds, unless the interface has option 9. */
  const Timestamp = Codec.transform(Codec.array(Codec.bigUint(32, { endian }), 2), {
    decode: ([high, low]) => (high << 32n) | low,
    encode: (ticks: bigint) => [ticks >> 32n, ticks & 0xffffffffn]
  })

  const EnhancedPacket = extend(struct({ interface: u32, timestamp: Timestamp, length: derived(u32) }), (refs) => ({
    originalLength: originalLength(u32, refs.length),
    frame: sized(refs.length, frame(compute([interfaces, refs.interface], (all, k) => all[k]?.linkType))),
    padding: align(32),
    options: options(endian)
  }))

  const SimplePacket = extend(struct({ originalLength: u32 }), (refs) => ({
    frame: sized(
      compute([interfaces, refs.originalLength], ([first], length) => Math.min(length, first?.snapLength || length)),
      frame(compute([interfaces], ([first]) => first?.linkType))
    ),
    padding: align(32)
  }))

  const Block = Codec.union(
    u32,
    {
      Section: [SECTION_HEADER, struct({ header: SectionHeader })],
      Interface: [1, framed(endian, Interface)],
      SimplePacket: [3, framed(endian, SimplePacket)],
      EnhancedPacket: [6, framed(endian, EnhancedPacket)]
    },
    { fallback: framed(endian, bytes()) }
  )

  const isCut = (rest: Uint8Array): boolean =>
    rest.length < 12 || new DataView(rest.buffer, rest.byteOffset).getUint32(4, endian === "little") > rest.length

  // A capture that is stopped or copied while it runs ends in part of a block.
  return Codec.oneOf([Block, struct({ unfinished: Codec.refine(bytes(), isCut, "the block is not cut short") })])
}

/** Each one copies the list, so the frames of any more stay as bytes. */
const MAX_INTERFACES = 4096

const initial: { endian: Endian; interfaces: Interfaces } = { endian: "little", interfaces: [] }

export const Pcapng = struct({
  blocks: Codec.loop({
    initial,
    item: (section) => {
      const interfaces = compute([section], (known) => known.interfaces)
      const blocks = { little: block("little", interfaces), big: block("big", interfaces) }
      return Codec.dynamic(
        compute([section], ({ endian }) => endian),
        (endian) => blocks[endian]
      )
    },
    next: (section, item) => {
      if ("unfinished" in item) return section
      if (item._tag === "Section") return { endian: item.header.body.byteOrder, interfaces: [] }
      if (item._tag !== "Interface" || section.interfaces.length === MAX_INTERFACES) return section
      return { ...section, interfaces: [...section.interfaces, item.body] }
    }
  }).pipe(Codec.refine(([first]) => first !== undefined && "header" in first, "expected a whole section header"))
})
