// Random primitives. Each comes with a maker of valid values and with the bits that the format's definition gives them.
import * as Codec from "effect-bitcodec"
import { binary, leb128 } from "./Model.js"

const spec = (codec, value, model) => ({ codec, value, model })
const bitCount = (value) => (value === 0n ? 0 : value.toString(2).length)
const unary = (zeros) => `${"0".repeat(Number(zeros))}1`
const gamma = (value) => "0".repeat(bitCount(value + 1n) - 1) + (value + 1n).toString(2)
const minimal = (value, count) => {
  const width = bitCount(count) - 1
  const short = 2n ** BigInt(width + 1) - count
  return value < short ? binary(value, width) : binary(value + short, width + 1)
}
const golomb = (value, b) => unary(value / b) + minimal(value % b, b)
const signedLeb128 = (value) => {
  const bytes = []
  let rest = BigInt(value)
  for (; rest < -64n || rest >= 64n; rest >>= 7n) bytes.push(Number(rest & 127n) | 128)
  return [...bytes, Number(rest & 127n)]
}
const vlq = (value) =>
  leb128(value)
    .toReversed()
    .map((byte, k, all) => (byte & 127) | (k < all.length - 1 ? 128 : 0))
const compressed = (m, value) => {
  if (value < 251n) return m.uint(value, 8)
  const [marker, width] = [
    [251, 16],
    [252, 24],
    [253, 32],
    [254, 64]
  ].find(([, bits]) => value < 2n ** BigInt(bits))
  m.uint(marker, 8)
  m.uint(value, width, "little")
}
const signAndMagnitude = (value) => (value < 0 ? 1n - 2n * BigInt(value) : 2n * BigInt(value))

/** A random prefix code, which may leave codes unused. */
export const randomTable = (random) => {
  const codes = ["0", "1"]
  for (let splits = random.pick([0, 3, 12, 60]); splits > 0; splits--) {
    const [code] = codes.splice(random.bool() ? codes.length - 1 : random.int(0, codes.length - 1), 1)
    codes.push(...(code.length < 40 ? [`${code}0`, `${code}1`] : [code]))
  }
  if (random.bool()) codes.splice(random.int(0, codes.length - 1), 1)
  const scale = random.pick([1, 1, -3, 5000])
  return codes.map((code, k) => [k * scale + 0, code])
}

const texts = {
  "utf-8": "aZ\ufeffé€😀",
  ascii: "aZ~\x7f",
  latin1: "aé\xff\x80",
  "utf-16le": "a\ufeff€😀",
  "utf-16be": "aé😀"
}
export const textOf = (random, encoding) =>
  random
    .list(random.pick([0, 1, 3, 9, 40]), () =>
      random.pick(Array.from(texts[encoding].slice(0, random.pick([2, 9]))).filter((c) => c.isWellFormed()))
    )
    .join("")
export const textBytes = (text, encoding) =>
  encoding === "utf-16be"
    ? Buffer.from(text, "utf16le").swap16()
    : Buffer.from(text, encoding === "utf-16le" ? "utf16le" : encoding)

export const integerLeaf = (random, signed = random.bool(), big = false) => {
  const width = random.pick([random.int(1, 12), random.int(1, big ? 130 : 53), 8 * random.int(1, big ? 12 : 6)])
  const endian = width % 8 === 0 ? random.pick([undefined, "big", "little"]) : undefined
  const make = big ? (signed ? Codec.bigInt : Codec.bigUint) : signed ? Codec.int : Codec.uint
  const value = () => (big ? BigInt : Number)(signed ? BigInt.asIntN(width, random.big(width)) : random.big(width))
  return spec(make(width, { endian }), value, (m, v) => m.uint(v, width, endian))
}

export const leaves = (random) => {
  const natural = () => Number(random.big(random.pick([7, 14, 28, 53])))
  const whole = () => (random.bool() ? natural() : 0 - natural())
  const code = (codec, bits, value = natural) => spec(codec, value, (m, v) => m.code(bits(BigInt(v))))
  const inBytes = (codec, value, bytes) => spec(codec, value, (m, v) => m.bytes(bytes(v)))
  const none = () => undefined
  const k = random.int(0, 9)
  const b = BigInt(random.int(1, 300))
  return {
    integer: () => integerLeaf(random),
    integer2: () => integerLeaf(random),
    integer3: () => integerLeaf(random),
    bigInteger: () => integerLeaf(random, random.bool(), true),
    bool: () => spec(Codec.bool, random.bool, (m, v) => m.bit(v)),
    ranged: () => {
      const [min, span] = [random.int(-1000, 1000), Number(random.big(random.pick([4, 40])))]
      return spec(
        Codec.ranged(min, min + span),
        () => random.int(min, min + span),
        (m, v) => m.uint(v - min, bitCount(BigInt(span)))
      )
    },
    signMagnitude: () => {
      const [width, sign, negative] = [random.int(1, 52), random.pick(["first", "last"]), random.int(0, 1)]
      return spec(
        Codec.signMagnitude(width, { sign, negative }),
        () => Number(random.big(width) * random.pick([1n, -1n])),
        (m, v) => {
          if (sign === "first") m.bit(v < 0 ? negative : 1 - negative)
          m.uint(Math.abs(v), width)
          if (sign === "last") m.bit(v < 0 ? negative : 1 - negative)
        }
      )
    },
    float: () => {
      const [Floats, Raw] = random.pick([
        [Float32Array, Uint32Array],
        [Float64Array, BigUint64Array]
      ])
      const [width, endian] = [Floats.BYTES_PER_ELEMENT * 8, random.pick([undefined, "big", "little"])]
      const value = () => Floats.of(random.pick([-0, Infinity, random.next() * 1e9, -random.next(), 1e-42]))[0]
      return spec(Codec.float(width, { endian }), value, (m, v) =>
        m.uint(new Raw(Floats.of(v).buffer)[0], width, endian)
      )
    },
    half: () =>
      spec(
        Codec.float(16),
        () => 1 + random.int(0, 1023) / 1024,
        (m, v) => m.uint(0x3c00 + (v - 1) * 1024, 16)
      ),
    quantized: () => {
      // Steps of a quarter keep the model's arithmetic exact.
      const [bits, exactZero] = [random.int(2, 24), random.bool()]
      const steps = 2 ** bits - (exactZero ? 2 : 1)
      const min = exactZero ? -steps / 8 : random.int(-50, 50)
      const codec = Codec.quantized({
        min,
        max: min + steps / 4,
        bits,
        exactZero,
        clamp: random.bool(),
        rounding: random.pick(["nearest", "truncate"])
      })
      return spec(
        codec,
        () => min + random.int(0, steps) / 4,
        (m, v) => m.uint((v - min) * 4, bits)
      )
    },
    angle: () =>
      spec(
        Codec.angle(k + 1),
        () => (random.int(0, 2 ** (k + 1) - 1) * 180) / 2 ** k,
        (m, v) => m.uint((v / 180) * 2 ** k, k + 1)
      ),
    varint: () => inBytes(random.pick([Codec.varint, Codec.varintWith({ strict: true })]), natural, leb128),
    signedVarint: () => inBytes(Codec.signedVarint, whole, signedLeb128),
    vlq: () => inBytes(Codec.vlq, natural, vlq),
    dotnet: () =>
      inBytes(
        Codec.dotnet7BitInt,
        () => Number(random.big(32)) | 0,
        (v) => leb128(v >>> 0)
      ),
    bigVarint: () => inBytes(Codec.bigVarint, () => random.big(100), leb128),
    bigSignedVarint: () => inBytes(Codec.bigSignedVarint, () => BigInt.asIntN(90, random.big(90)), signedLeb128),
    bigVlq: () => inBytes(Codec.bigVlq, () => random.big(100), vlq),
    zigzag: () =>
      inBytes(
        Codec.zigzag(Codec.varint),
        () => Math.trunc(whole() / 2) + 0,
        (v) => leb128(v < 0 ? -2n * BigInt(v) - 1n : 2n * BigInt(v))
      ),
    compressedUint: () => spec(Codec.compressedUint, natural, (m, v) => compressed(m, BigInt(v))),
    compressedInt: () => spec(Codec.compressedInt, whole, (m, v) => compressed(m, signAndMagnitude(v))),
    bigCompressedUint: () => spec(Codec.bigCompressedUint, () => random.big(64), compressed),
    bigCompressedInt: () =>
      spec(
        Codec.bigCompressedInt,
        () => -random.big(63),
        (m, v) => compressed(m, signAndMagnitude(v))
      ),
    unary: () => code(Codec.unary, unary, () => random.int(0, 40)),
    gamma: () => code(Codec.gamma, gamma),
    shiftedGamma: () => code(Codec.shiftedGamma, (v) => unary(bitCount(v)) + v.toString(2).slice(1)),
    delta: () => code(Codec.delta, (v) => gamma(BigInt(bitCount(v + 1n) - 1)) + (v + 1n).toString(2).slice(1)),
    nibble: () =>
      code(Codec.nibble, (v) =>
        [...v.toString(8)].map((digit, at, all) => Number(at === all.length - 1) + binary(digit, 3)).join("")
      ),
    expGolomb: () => code(Codec.expGolomb(k), (v) => gamma(v >> BigInt(k)) + binary(BigInt.asUintN(k, v), k)),
    signedExpGolomb: () => code(Codec.signedExpGolomb, (v) => gamma(v > 0n ? 2n * v - 1n : -2n * v), whole),
    zeta: () =>
      code(Codec.zeta(k + 1), (v) => {
        const h = Math.floor((bitCount(v + 1n) - 1) / (k + 1))
        const first = 2n ** BigInt(h * (k + 1))
        return unary(h) + minimal(v + 1n - first, first * 2n ** BigInt(k + 1) - first)
      }),
    golomb: () =>
      code(
        Codec.golomb(Number(b)),
        (v) => golomb(v, b),
        () => random.int(0, 30 * Number(b))
      ),
    rice: () =>
      code(
        Codec.rice(k),
        (v) => golomb(v, 2n ** BigInt(k)),
        () => random.int(0, 30 << k)
      ),
    skewedGolomb: () =>
      code(Codec.skewedGolomb(Number(b)), (v) => {
        const scale = 2n ** BigInt(bitCount(v / b + 1n) - 1)
        return unary(bitCount(scale) - 1) + minimal(v - (scale - 1n) * b, scale * b)
      }),
    minimalBinary: () =>
      code(
        Codec.minimalBinary(Number(b)),
        (v) => minimal(v, b),
        () => random.int(0, Number(b) - 1)
      ),
    vlc: () => {
      const table = randomTable(random)
      return spec(
        Codec.vlc(table),
        () => random.pick(table)[0],
        (m, v) => m.code(new Map(table).get(v))
      )
    },
    enumeration: () => {
      const names = random.list(random.pick([2, 20]), (at) => `name${at}`)
      const codec = Codec.enumeration(Codec.uint(6), Object.fromEntries(names.map((name, at) => [name, at * 3])))
      return spec(
        codec,
        () => random.pick(names),
        (m, v) => m.uint(names.indexOf(v) * 3, 6)
      )
    },
    cstring: () => {
      const encoding = random.pick(Object.keys(texts))
      return inBytes(
        Codec.cstring({ encoding }),
        () => textOf(random, encoding),
        (v) => textBytes(`${v}\0`, encoding)
      )
    },
    string: () => {
      const encoding = random.pick(Object.keys(texts))
      const bytes = (v) => [...leb128(textBytes(v, encoding).length), ...textBytes(v, encoding)]
      return inBytes(Codec.string(Codec.varint, { encoding }), () => textOf(random, encoding), bytes)
    },
    bytes: () =>
      inBytes(
        Codec.bytes(k),
        () => random.bytes(k),
        (v) => v
      ),
    magic: () => {
      const bytes = random.bytes(random.pick([1, 3, 40]))
      return inBytes(Codec.magic(bytes), none, () => bytes)
    },
    constant: () => spec(Codec.constant(Codec.uint(9), Number(b)), none, (m) => m.uint(b, 9)),
    padding: () =>
      spec(Codec.padding(Number(b) % 150, { fill: k % 2 }), none, (m) => m.code(`${k % 2}`.repeat(Number(b) % 150))),
    align: () => {
      const [boundary, fill] = [random.pick([8, 8, 4, 32, 3]), random.int(0, 1)]
      return spec(Codec.align(boundary, { fill }), none, (m) => m.align(boundary, fill))
    },
    make: () => {
      const write = (writer, value) => writer.writeBits(value, k + 1)
      return spec(
        Codec.make({ read: (reader) => reader.readBits(k + 1), write, bits: random.pick([undefined, k + 1]) }),
        () => random.int(0, 1),
        (m, v) => m.uint(v, k + 1)
      )
    }
  }
}
