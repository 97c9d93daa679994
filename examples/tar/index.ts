// tar, in the ustar layout of POSIX.1. A pax or GNU extension is an entry of its own, whose data is left as bytes.
import * as Result from "effect/Result"
import * as Codec from "effect-bitcodec"

const { enumeration, string, struct } = Codec

const BLOCK = 512

const text = (size: number): Codec.Codec<string> => string(size, { pad: 0 })

/** Octal digits, and then `end`. Writers differ in their zeros and spaces, and leave a field empty for 0. */
const octal = (size: number, end = "\0"): Codec.Codec<number> =>
  Codec.transformOrFail(string(size, { encoding: "latin1" }), {
    decode: (field) => {
      const digits = /^ *([0-7]*) *$/.exec(field.split("\0")[0])?.[1]
      return digits === undefined ? Result.fail("expected octal digits") : Result.succeed(Number(`0o0${digits}`))
    },
    encode: (n) =>
      Number.isInteger(n) && n >= 0 && n < 8 ** (size - end.length)
        ? Result.succeed(n.toString(8).padStart(size - end.length, "0") + end)
        : Result.fail(`${n} does not fit in ${size - end.length} octal digits`)
  })

const types = { file: "0", link: "1", symlink: "2", character: "3", block: "4", directory: "5", fifo: "6" }

export const Header = Codec.checksummed(
  (checksum) =>
    struct({
      name: text(100),
      mode: octal(8),
      uid: octal(8),
      gid: octal(8),
      size: octal(12),
      modified: octal(12),
      checksum,
      type: enumeration(string(1), types, { open: true }),
      linkName: text(100),
      format: enumeration(string(8), { posix: "ustar\x0000", gnu: "ustar  \0" }),
      user: text(32),
      group: text(32),
      deviceMajor: octal(8),
      deviceMinor: octal(8),
      prefix: text(155),
      unused: Codec.padding(12 * 8)
    }),
  // The algorithm sees zeros in the place of the sum, which tar counts as eight spaces.
  { sum: octal(8, "\0 "), algorithm: (block) => block.reduce((sum, byte) => sum + byte, 8 * 0x20) }
)

export const Entry = Codec.extend(struct({ header: Header }), ({ header }) => ({
  data: Codec.bytes(Codec.compute([header], ({ size }) => size)),
  fill: Codec.align(BLOCK * 8)
}))
export type Entry = typeof Entry.Type

/** Two blocks of zeros end the archive. `filler` is what a writer adds to reach its record size, and may be empty. */
export const Tar = struct({
  entries: Codec.terminated(Entry, Codec.magic(new Uint8Array(2 * BLOCK))),
  filler: Codec.bytes()
})
export type Tar = typeof Tar.Type
