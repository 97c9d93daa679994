// The local header of an entry, its data and its data descriptor: APPNOTE 4.3.7 to 4.3.9. The data stays as it is stored.
import * as Codec from "effect-bitcodec"
import { payload } from "effect-bitcodec/source"
import { Flags, type Format, Method, Modified, ONES, text, u16, u32, u64 } from "./fields.js"

const { compute, constant, derived, extend, magic, oneOf, peek, struct, when } = Codec

/** What the entry's record in the directory says. */
interface Central extends Record<"crc" | "compressedSize" | "size", Codec.Ref<number>> {
  readonly format: Codec.Ref<Format>
  readonly name: Codec.Ref<string>
}

/** A field that repeats one of the directory, and follows its edits. It has a value only where it differs. */
const repeated = <A>(codec: Codec.Codec<A>, central: Codec.Ref<A>) => oneOf([constant(codec, central), codec])

/** A copy, because a view would keep a whole page of the file in memory for each entry. */
const owned = (size: Codec.Ref<number>) =>
  Codec.transform(Codec.bytes(size), { decode: (bytes): Uint8Array => bytes.slice(), encode: (bytes) => bytes })

const descriptor = ({ compressedSize, size }: Central) => {
  // Nothing says how wide the sizes are, but only one width gives those of the directory.
  const sizes = (bits: 32 | 64, field: Codec.Codec<number>) =>
    Codec.transform(Codec.sequence([constant(field, compressedSize), constant(field, size)]), {
      decode: () => bits,
      encode: (): [] => [],
      is: (value) => value === bits
    })
  return extend(struct({ signed: peek(u32, (next) => next === 0x08074b50) }), ({ signed }) => ({
    signature: when(signed, magic("PK\x07\x08")),
    crc: u32,
    bits: oneOf([sizes(64, u64), sizes(32, u32)])
  }))
}

export const local = (central: Central) =>
  struct({
    signature: magic("PK\x03\x04"),
    versionNeeded: u16,
    flags: repeated(
      Flags,
      compute([central.format], ({ flags }) => flags)
    ),
    method: Method,
    modified: repeated(
      Modified,
      compute([central.format], ({ modified }) => modified)
    ),
    crc: u32,
    compressedSize: u32,
    size: u32,
    nameLength: derived(u16),
    extraLength: derived(u16)
  }).pipe(
    extend(({ nameLength, extraLength }) => ({
      name: constant(text(central.format, nameLength), central.name),
      extra: owned(extraLength),
      data: payload(central.compressedSize),
      descriptor: when(
        compute([central.format], ({ flags }) => flags.descriptor),
        descriptor(central)
      )
    })),
    extend((own) => ({
      sameMethod: Codec.ensure(
        compute([own.method, central.format], (method, format) => method === format.method),
        "the local header has another method than the directory"
      ),
      sameCrc: Codec.ensure(
        compute([own.crc, own.descriptor, central.crc], (crc, later, wanted) => (later?.crc ?? crc) === wanted),
        "the local header has another CRC than the directory"
      ),
      sameSize: Codec.ensure(
        compute(
          [own.size, own.descriptor, central.size],
          (size, later, wanted) => !!later || size === ONES || size === wanted
        ),
        "the local header has another size than the directory"
      )
    }))
  )
