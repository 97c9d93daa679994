// 10,000 integers of one width: aligned, after a three-bit field, and least significant bit first.
import { BitInputStream, BitOutputStream } from "@thi.ng/bitstream"
import { Parser } from "binary-parser"
import { BitView } from "bit-buffer"
import * as Codec from "effect-bitcodec"
import * as P from "micro-packed"
import { random, type Workload } from "./workload.js"

const COUNT = 10_000
const valuesOf = (width: number): Array<Array<number>> =>
  random.list(4, () => random.list(COUNT, () => random.int(0, 2 ** width - 1)))

const bitBuffer = (width: number, start: number, bigEndian: boolean) => ({
  decode: (bytes: Buffer): Array<number> => {
    const view = new BitView(bytes)
    view.bigEndian = bigEndian
    const values = new Array(COUNT)
    for (let k = 0; k < COUNT; k++) values[k] = view.getBits(start + k * width, width)
    return values
  },
  encode: (values: Array<number>): Uint8Array => {
    const bytes = new Uint8Array(Math.ceil((start + COUNT * width) / 8))
    const view = new BitView(bytes.buffer)
    view.bigEndian = bigEndian
    for (let k = 0; k < COUNT; k++) view.setBits(start + k * width, values[k], width)
    return bytes
  }
})

const packed = P.array(COUNT, P.bits(10))
// binary-parser has no array of bit fields, so it reads four at a time.
const parser = new Parser().array("groups", {
  type: new Parser().bit10("a").bit10("b").bit10("c").bit10("d"),
  length: COUNT / 4
})

export const samples: Workload<Array<number>> = {
  codec: Codec.array(Codec.uint(10), COUNT),
  values: valuesOf(10),
  hand: {
    decode: (u) => {
      const values = new Array(COUNT)
      for (let k = 0, i = 0; k < COUNT; k += 4, i += 5) {
        const b = u[i + 1]
        const c = u[i + 2]
        const d = u[i + 3]
        values[k] = (u[i] << 2) | (b >> 6)
        values[k + 1] = ((b & 63) << 4) | (c >> 4)
        values[k + 2] = ((c & 15) << 6) | (d >> 2)
        values[k + 3] = ((d & 3) << 8) | u[i + 4]
      }
      return values
    },
    encode: (values) => {
      const u = new Uint8Array((COUNT * 10) / 8)
      for (let k = 0, i = 0; k < COUNT; k += 4, i += 5) {
        const a = values[k]
        const b = values[k + 1]
        const c = values[k + 2]
        const d = values[k + 3]
        u[i] = a >> 2
        u[i + 1] = (a << 6) | (b >> 4)
        u[i + 2] = (b << 4) | (c >> 6)
        u[i + 3] = (c << 2) | (d >> 8)
        u[i + 4] = d
      }
      return u
    }
  },
  peers: {
    "bit-buffer": bitBuffer(10, 0, true),
    "micro-packed": { decode: (bytes) => packed.decode(bytes), encode: (values) => packed.encode(values) },
    "binary-parser": {
      decode: (bytes) => {
        const values = new Array(COUNT)
        let k = 0
        for (const { a, b, c, d } of parser.parse(bytes).groups) {
          values[k++] = a
          values[k++] = b
          values[k++] = c
          values[k++] = d
        }
        return values
      }
    },
    "@thi.ng/bitstream": {
      decode: (bytes) => new BitInputStream(bytes).readWords(COUNT, 10),
      encode: (values) => {
        const stream = new BitOutputStream((COUNT * 10) / 8 + 1)
        for (let k = 0; k < COUNT; k++) stream.write(values[k], 10)
        return stream.bytes()
      }
    }
  }
}

export const unaligned: Workload<Array<number>> = {
  codec: Codec.transform(Codec.sequence([Codec.padding(3), Codec.array(Codec.uint(13), COUNT)]), {
    decode: ([all]) => all,
    encode: (all) => [all]
  }),
  values: valuesOf(13),
  hand: {
    decode: (u) => {
      const values = new Array(COUNT)
      for (let k = 0, i = 1, buffer = u[0], held = 5; k < COUNT; k++) {
        for (; held < 13; held += 8) buffer = (buffer << 8) | u[i++]
        values[k] = (buffer >> (held -= 13)) & 8191
      }
      return values
    },
    encode: (values) => {
      const u = new Uint8Array(Math.ceil((3 + COUNT * 13) / 8))
      let [i, buffer, held] = [0, 0, 3]
      for (let k = 0; k < COUNT; k++) {
        buffer = (buffer << 13) | values[k]
        for (held += 13; held >= 8;) u[i++] = buffer >> (held -= 8)
      }
      u[i] = buffer << (8 - held)
      return u
    }
  },
  peers: { "bit-buffer": bitBuffer(13, 3, true) }
}

export const lsbFirst: Workload<Array<number>> = {
  codec: Codec.lsbFirst(Codec.array(Codec.uint(7), COUNT)),
  values: valuesOf(7),
  hand: {
    decode: (u) => {
      const values = new Array(COUNT)
      for (let k = 0, i = 0, buffer = 0, held = 0; k < COUNT; k++, buffer >>= 7, held -= 7) {
        if (held < 7) {
          buffer |= u[i++] << held
          held += 8
        }
        values[k] = buffer & 127
      }
      return values
    },
    encode: (values) => {
      const u = new Uint8Array((COUNT * 7) / 8)
      for (let k = 0, i = 0, buffer = 0, held = 0; k < COUNT; k++) {
        buffer |= values[k] << held
        if ((held += 7) < 8) continue
        u[i++] = buffer
        buffer >>= 8
        held -= 8
      }
      return u
    }
  },
  peers: { "bit-buffer": bitBuffer(7, 0, false) }
}
