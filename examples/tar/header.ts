// The header of a member, in the layouts of POSIX.1 (ustar), of GNU tar and of Unix V7.
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"
import { isUtf8 } from "node:buffer"

const { bytes, enumeration, string, struct } = Codec

export const BLOCK = 512

// A name is any bytes. Where they are not UTF-8, each one above 127 becomes a lone surrogate, so that none is lost.

export const toText = (data: Uint8Array): string =>
  isUtf8(data)
    ? Buffer.from(data).toString()
    : Array.from(data, (byte) => String.fromCharCode(byte < 0x80 ? byte : 0xdc00 + byte)).join("")

export const toBytes = (text: string): Buffer =>
  Buffer.concat(
    text.split(/([\udc80-\udcff])/u).map((part, k) => (k % 2 === 0 ? Buffer.from(part) : Buffer.of(part.charCodeAt(0))))
  )

export const upToNul = (data: Uint8Array): Uint8Array => (data.includes(0) ? data.subarray(0, data.indexOf(0)) : data)

const text = (size: number): Codec.Codec<string> =>
  Codec.transformOrFail(bytes(size), {
    decode: (field) => Result.succeed(toText(upToNul(field))),
    encode: (value) => {
      const data = toBytes(value)
      if (data.includes(0)) return Result.fail("the text holds a NUL")
      return data.length > size
        ? Result.fail(`the text takes more than ${size} bytes`)
        : Result.succeed(Buffer.concat([data], size))
    }
  })

const fromDigits = (field: Buffer): number | undefined => {
  const digits = /^ *([0-7]*) *$/.exec(field.toString("latin1").split("\0")[0])?.[1]
  return digits === undefined ? undefined : Number(`0o0${digits}`)
}

/** Octal digits and then `end`. A number that they cannot hold is binary, with its top bit set, as in GNU tar. */
const numeric = (size: number, end = "\0"): Codec.Codec<number> =>
  Codec.transformOrFail(bytes(size), {
    decode: (data) => {
      const field = Buffer.from(data)
      const n =
        field[0] < 0x80 ? fromDigits(field) : Number(BigInt.asIntN(size * 8 - 1, BigInt(`0x${field.toString("hex")}`)))
      return n !== undefined && Number.isSafeInteger(n)
        ? Result.succeed(n)
        : Result.fail("expected octal digits, or a binary number below 2^53")
    },
    encode: (n) => {
      if (!Number.isSafeInteger(n)) return Result.fail(`expected a whole number, got ${n}`)
      const digits = size - end.length
      if (n >= 0 && n < 8 ** digits) return Result.succeed(Buffer.from(n.toString(8).padStart(digits, "0") + end))
      const binary = BigInt.asUintN(size * 8, BigInt(n)) | (1n << BigInt(size * 8 - 1))
      return Result.succeed(Buffer.from(binary.toString(16), "hex"))
    }
  })

/** Most writers leave it empty for what is no device. */
const Device = Codec.oneOf([Codec.magic(new Uint8Array(8)), numeric(8)])

/** The last 167 bytes, without the zeros at their end. */
const Rest = Codec.transform(bytes(167), {
  decode: (field): Uint8Array => field.slice(0, field.findLastIndex((byte) => byte !== 0) + 1),
  encode: (used) => Buffer.concat([used], Math.max(used.length, 167))
})

const types = { file: "0", link: "1", symlink: "2", character: "3", block: "4", directory: "5", fifo: "6" }
const formats = { posix: "ustar\x0000", gnu: "ustar  \0", v7: "\0".repeat(8) }

export const Header = Codec.checksummed(
  (checksum) =>
    struct({
      name: text(100),
      mode: numeric(8),
      uid: numeric(8),
      gid: numeric(8),
      size: numeric(12),
      modified: numeric(12),
      checksum,
      type: enumeration(string(1), types, { open: true }),
      linkName: text(100),
      format: enumeration(string(8), formats, { open: true }),
      user: text(32),
      group: text(32),
      deviceMajor: Device,
      deviceMinor: Device,
      // POSIX keeps the start of a long name here, and GNU more times and the map of a sparse file.
      rest: Rest
    }),
  // The algorithm sees zeros in the place of the sum, which tar counts as eight spaces.
  { sum: numeric(8, "\0 "), algorithm: (block) => block.reduce((sum, byte) => sum + byte, 8 * 0x20) }
)
export type Header = typeof Header.Type
