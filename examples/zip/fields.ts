// What the records of a ZIP archive have in common.
import * as Codec from "effect-bitcodec"

const { bool, struct, uint } = Codec

export const u16 = uint(16, { endian: "little" })
export const u32 = uint(32, { endian: "little" })
export const u64 = Codec.bigUint(64, { endian: "little" }).pipe(
  Codec.refine((n) => n <= Number.MAX_SAFE_INTEGER, "the number is too large for a size or an offset"),
  Codec.transform({ decode: Number, encode: (n: number) => BigInt(n) })
)

export const Flags = Codec.lsbFirst(
  struct({ encrypted: bool, level: uint(2), descriptor: bool, middle: uint(7), utf8: bool, high: uint(4) })
)
export const Method = Codec.enumeration(u16, { stored: 0, deflated: 8 }, { open: true })
export const Modified = Codec.lsbFirst(
  struct({ twoSeconds: uint(5), minute: uint(6), hour: uint(5), day: uint(5), month: uint(4), since1980: uint(7) })
)

export const Format = struct({ versionNeeded: u16, flags: Flags, method: Method, modified: Modified })
export type Format = typeof Format.Type

/** In a field of 32 bits, this says that the number is in a ZIP64 field or record. */
export const ONES = 0xffffffff

export const ZIP64_EXTRA = 1
export const Extra = struct({ id: u16, data: Codec.bytes(u16) })

/** Without the flag the character set is unknown, and Latin-1 keeps every byte. */
export const text = (format: Codec.Ref<Format>, size: Codec.Ref<number>): Codec.Codec<string> =>
  Codec.dynamic(
    Codec.compute([format], ({ flags }) => flags.utf8),
    (utf8) => Codec.string(size, { encoding: utf8 ? "utf-8" : "latin1" })
  )
