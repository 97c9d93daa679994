// ELF, from the System V ABI: the header, the segments and the sections. Code refers to places in the file, so offsets are
// kept in the value and everything is written back where it was.
import * as Codec from "effect-bitcodec"

const { array, compute, enumeration, extend, pointer, struct, when } = Codec

const open = { open: true } as const
const fileTypes = { relocatable: 1, executable: 2, shared: 3, core: 4 }
const segmentTypes = { NULL: 0, LOAD: 1, DYNAMIC: 2, INTERP: 3, NOTE: 4, PHDR: 6, TLS: 7 }
const sectionTypes = { NULL: 0, PROGBITS: 1, SYMTAB: 2, STRTAB: 3, RELA: 4, DYNAMIC: 6, NOTE: 7, NOBITS: 8, REL: 9 }

const ESCAPE = 0xffff

const layout = (bits: 32 | 64, endian: "little" | "big") => {
  const half = Codec.uint(16, { endian })
  const word = Codec.uint(32, { endian })
  const long = Codec.bigUint(bits, { endian })

  const type = enumeration(word, segmentTypes, open)
  const place = { offset: long, address: long, physicalAddress: long, fileSize: long, memorySize: long }
  const Segment =
    bits === 32
      ? struct({ type, ...place, flags: word, align: long })
      : struct({ type, flags: word, ...place, align: long })

  const SectionHeader = struct({
    nameOffset: word,
    type: enumeration(word, sectionTypes, open),
    flags: long,
    address: long,
    offset: long,
    size: long,
    link: word,
    info: word,
    align: long,
    entrySize: long
  })
  const Section = extend(SectionHeader, ({ type, offset, size }) => ({
    data: when(
      compute([type], (kind) => kind !== "NULL" && kind !== "NOBITS"),
      pointer(offset, Codec.bytes(size))
    )
  }))

  return struct({
    type: enumeration(half, fileTypes, open),
    machine: half,
    version: Codec.constant(word, 1),
    entry: long,
    segmentsOffset: long,
    sectionsOffset: long,
    flags: word,
    headerSize: half,
    segmentSize: half,
    segmentCount: half,
    sectionSize: half,
    sectionCount: half,
    namesIndex: half
  }).pipe(
    // A number that does not fit in the header lies in the first section's.
    extend(({ sectionsOffset, segmentCount, sectionCount, namesIndex }) => ({
      extended: when(
        compute(
          [sectionsOffset, segmentCount, sectionCount, namesIndex],
          (at, segments, sections, names) => at > 0n && (segments === ESCAPE || sections === 0 || names === ESCAPE)
        ),
        pointer(sectionsOffset, SectionHeader, { view: true })
      )
    })),
    extend(({ segmentsOffset, segmentCount, sectionsOffset, sectionCount, extended }) => ({
      segments: pointer(
        segmentsOffset,
        array(
          Segment,
          compute([segmentCount, extended], (count, first) => (count === ESCAPE && first ? first.info : count))
        )
      ),
      sections: pointer(
        sectionsOffset,
        array(
          Section,
          compute([sectionCount, extended], (count, first) => count || Number(first?.size ?? 0))
        )
      )
    })),
    extend(({ sections, sectionsOffset, namesIndex, extended }) => {
      const names = compute([namesIndex, extended], (index, first) => (index === ESCAPE && first ? first.link : index))
      return {
        hasNames: Codec.ensure(
          compute([sections, sectionsOffset, names], (all, at, index) => at === 0n || index < all.length),
          "the section names are in no section"
        ),
        // The string table owns these bytes, and ".text" may be the end of ".rela.text".
        sectionNames: array(
          (index) =>
            pointer(
              compute([sections, index], (all, k) => all[k].nameOffset),
              Codec.oneOf([Codec.cstring(), Codec.cstring({ encoding: "latin1" })]),
              { from: compute([sections, names], (all, k) => all[k].offset), view: true }
            ),
          compute([sections, names], (all, k) => (k === 0 || k >= all.length ? 0 : all.length))
        )
      }
    })
  )
}

const Identified = struct({
  signature: Codec.magic("\x7fELF"),
  class: enumeration(Codec.uint(8), { ELF32: 1, ELF64: 2 }),
  endian: enumeration(Codec.uint(8), { little: 1, big: 2 }),
  version: Codec.constant(Codec.uint(8), 1),
  abi: Codec.uint(8),
  abiVersion: Codec.uint(8),
  unused: Codec.bytes(7)
}).pipe(
  extend((ident) => ({
    body: Codec.dynamic(ident.class, (name) =>
      Codec.dynamic(ident.endian, (endian) => layout(name === "ELF32" ? 32 : 64, endian))
    )
  }))
)

/** `unclaimed` holds the filler between sections, and the segments of a file that has no sections. */
export const Elf = Codec.keepUnclaimed(Identified)
export type Elf = typeof Elf.Type
