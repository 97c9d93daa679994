// An entry's record in the central directory: APPNOTE 4.3.12, and 4.5.3 for its ZIP64 field.
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"
import { Extra, Format, ONES, text, u16, u32, u64, ZIP64_EXTRA } from "./fields.js"
import { canExpand, expand } from "./inflate.js"
import { local } from "./local.js"

const { array, compute, constant, derived, extend, struct, when } = Codec

const isOnes = (n: number): boolean => n === ONES

const Fixed = struct({
  signature: Codec.magic("PK\x01\x02"),
  versionMadeBy: u16,
  format: Format,
  crc: u32,
  compressedSize: u32,
  size: u32,
  nameLength: derived(u16),
  extraLength: derived(u16),
  commentLength: derived(u16),
  disk: constant(u16, 0),
  internalAttributes: u16,
  externalAttributes: u32,
  isFar: Codec.peek(u32, isOnes)
})

/** The ZIP64 field holds those of three numbers that are all ones in the record, and is there if any is. */
const extras = (size: Codec.Ref<number>, compressedSize: Codec.Ref<number>, isFar: Codec.Ref<boolean>) => {
  const [isLarge, isLong] = [compute([size], isOnes), compute([compressedSize], isOnes)]
  const hasZip64 = compute([isLarge, isLong, isFar], (...wide) => wide.includes(true))
  return struct({
    before: when(hasZip64, Codec.terminated(Extra, constant(u16, ZIP64_EXTRA)), []),
    length: when(hasZip64, u16, 0),
    size: when(isLarge, u64, size),
    compressedSize: when(isLong, u64, compressedSize),
    offset: derived(when(isFar, u64, 0))
  }).pipe(
    extend(({ length }) => ({
      unused: Codec.bytes(
        compute([length, isLarge, isLong, isFar], (n, ...wide) => n - 8 * wide.filter(Boolean).length)
      ),
      after: array(Extra)
    }))
  )
}

/** A record, for nothing but the offset of its local header. */
export const Placed = Fixed.pipe(
  extend(({ nameLength, extraLength, commentLength, size, compressedSize, isFar }) => ({
    near: u32,
    name: Codec.bytes(nameLength),
    extra: Codec.sized(extraLength, extras(size, compressedSize, isFar)),
    comment: Codec.bytes(commentLength)
  })),
  extend(({ extra }) => ({ far: Codec.computed(extra.fields.offset) }))
)

/** Offsets count from `base`. */
const record = (base: Codec.Ref<number>) =>
  Fixed.pipe(
    extend(({ isFar }) => ({
      ones: when(isFar, constant(u32, ONES)),
      nearOffset: derived(
        when(
          compute([isFar], (far) => !far),
          u32,
          0
        )
      )
    })),
    extend(({ format, nameLength, extraLength, commentLength, size, compressedSize, isFar }) => ({
      name: text(format, nameLength),
      extra: Codec.sized(extraLength, extras(size, compressedSize, isFar)),
      comment: text(format, commentLength)
    })),
    extend(({ format, name, crc, isFar, nearOffset, extra }) => {
      const { offset: farOffset, size, compressedSize } = extra.fields
      const File = local({ format, name, crc, size, compressedSize })
      const at = (offset: Codec.Ref<number>) => Codec.lazy(Codec.pointer(offset, File, { from: base, order: -1 }))
      return {
        near: when(
          compute([isFar], (far) => !far),
          at(nearOffset)
        ),
        far: when(isFar, at(farOffset)),
        offset: Codec.computed(compute([nearOffset, farOffset], (near, far) => near + far))
      }
    })
  )

type Stored = ReturnType<typeof record>["Type"]

export interface Entry extends Omit<Stored, "isFar" | "extra" | "near" | "far"> {
  /** Which numbers are in the ZIP64 field. Those that are too large for the record go there in any case. */
  wide: { size: boolean; compressedSize: boolean; offset: boolean }
  /** The ZIP64 field is among them, without those numbers. */
  extra: Array<typeof Extra.Type>
  file: NonNullable<Stored["near"]>
}

const toEntry = ({ isFar, extra, near, far, ...rest }: Stored): Result.Result<Entry, string> => {
  const { before, length, size, compressedSize, unused, after } = extra
  return Result.succeed({
    ...rest,
    size,
    compressedSize,
    wide: { size: isOnes(rest.size), compressedSize: isOnes(rest.compressedSize), offset: isFar },
    extra: length === 0 ? after : [...before, { id: ZIP64_EXTRA, data: unused }, ...after],
    file: (near ?? far)!
  })
}

/** Data that is given as bytes may be new, so it must match its CRC. A file that cannot be read is reported as it is written. */
const checkData = (entry: Entry): Result.Result<unknown, string> => {
  const data = Result.getOrUndefined(Result.try(() => entry.file.get().data))
  return data instanceof Uint8Array && canExpand(entry.format) ? expand(entry, data) : Result.void
}

const toStored = ({ wide, extra, file, size, compressedSize, ...rest }: Entry): Stored => {
  const [isLarge, isLong] = [wide.size || size >= ONES, wide.compressedSize || compressedSize >= ONES]
  const count = [isLarge, isLong, wide.offset].filter(Boolean).length
  const index = count === 0 ? -1 : extra.findIndex(({ id }) => id === ZIP64_EXTRA)
  const unused = extra[index]?.data ?? new Uint8Array(0)
  const [before, after] = [extra.slice(0, Math.max(index, 0)), extra.slice(index + 1)]
  return {
    ...rest,
    size: isLarge ? ONES : size,
    compressedSize: isLong ? ONES : compressedSize,
    isFar: wide.offset,
    extra: { before, length: 8 * count + unused.length, size, compressedSize, unused, after },
    near: wide.offset ? undefined : file,
    far: wide.offset ? file : undefined
  }
}

export const entryFrom = (base: Codec.Ref<number>): Codec.Codec<Entry> =>
  Codec.transformOrFail(record(base), {
    decode: toEntry,
    encode: (entry) => Result.map(checkData(entry), () => toStored(entry))
  })
