// An IPv4 header of 13 fields, one call for each 20 bytes.
import { BitInputStream, BitOutputStream } from "@thi.ng/bitstream"
import { Parser } from "binary-parser"
import { BitView } from "bit-buffer"
import * as Codec from "effect-bitcodec"
import * as P from "micro-packed"
import * as R from "restructure"
import { random, type Workload } from "./workload.js"

const widths = {
  version: 4,
  ihl: 4,
  dscp: 6,
  ecn: 2,
  length: 16,
  id: 16,
  flags: 3,
  offset: 13,
  ttl: 8,
  protocol: 8,
  checksum: 16,
  source: 32,
  target: 32
}
type Header = typeof widths
const fields = <A>(make: (width: number) => A): Record<keyof Header, A> =>
  Object.fromEntries(Object.entries(widths).map(([name, width]) => [name, make(width)])) as never

const parser = new Parser()
  .bit4("version")
  .bit4("ihl")
  .bit6("dscp")
  .bit2("ecn")
  .uint16be("length")
  .uint16be("id")
  .bit3("flags")
  .bit13("offset")
  .uint8("ttl")
  .uint8("protocol")
  .uint16be("checksum")
  .uint32be("source")
  .uint32be("target")
const packed = P.struct(fields((width) => ({ 8: P.U8, 16: P.U16BE, 32: P.U32BE })[width] ?? P.bits(width)))
// restructure has no fields narrower than a byte, so those are split by hand.
const structure = new R.Struct({
  a: R.uint8,
  b: R.uint8,
  length: R.uint16be,
  id: R.uint16be,
  c: R.uint16be,
  ttl: R.uint8,
  protocol: R.uint8,
  checksum: R.uint16be,
  source: R.uint32be,
  target: R.uint32be
})

export const header: Workload<Header> = {
  codec: Codec.struct(fields((width) => Codec.uint(width))),
  values: random.list(256, () => JSON.parse(JSON.stringify(fields((width) => random.int(0, 2 ** width - 1))))),
  hand: {
    decode: (u) => ({
      version: u[0] >> 4,
      ihl: u[0] & 15,
      dscp: u[1] >> 2,
      ecn: u[1] & 3,
      length: (u[2] << 8) | u[3],
      id: (u[4] << 8) | u[5],
      flags: u[6] >> 5,
      offset: ((u[6] & 31) << 8) | u[7],
      ttl: u[8],
      protocol: u[9],
      checksum: (u[10] << 8) | u[11],
      source: ((u[12] << 24) | (u[13] << 16) | (u[14] << 8) | u[15]) >>> 0,
      target: ((u[16] << 24) | (u[17] << 16) | (u[18] << 8) | u[19]) >>> 0
    }),
    encode: (h) => {
      const u = new Uint8Array(20)
      const { length, id, offset, checksum, source, target } = h
      u[0] = (h.version << 4) | h.ihl
      u[1] = (h.dscp << 2) | h.ecn
      u[2] = length >> 8
      u[3] = length
      u[4] = id >> 8
      u[5] = id
      u[6] = (h.flags << 5) | (offset >> 8)
      u[7] = offset
      u[8] = h.ttl
      u[9] = h.protocol
      u[10] = checksum >> 8
      u[11] = checksum
      u[12] = source >>> 24
      u[13] = source >> 16
      u[14] = source >> 8
      u[15] = source
      u[16] = target >>> 24
      u[17] = target >> 16
      u[18] = target >> 8
      u[19] = target
      return u
    }
  },
  peers: {
    "binary-parser": { decode: (bytes) => parser.parse(bytes) },
    "micro-packed": { decode: (bytes) => packed.decode(bytes), encode: (h) => packed.encode(h) },
    restructure: {
      decode: (bytes) => {
        const { a, b, length, id, c, ttl, protocol, checksum, source, target } = structure.fromBuffer(bytes)
        return {
          version: a >> 4,
          ihl: a & 15,
          dscp: b >> 2,
          ecn: b & 3,
          length,
          id,
          flags: c >> 13,
          offset: c & 8191,
          ttl,
          protocol,
          checksum,
          source,
          target
        }
      },
      encode: ({ version, ihl, dscp, ecn, length, id, flags, offset, ttl, protocol, checksum, source, target }) =>
        structure.toBuffer({
          a: (version << 4) | ihl,
          b: (dscp << 2) | ecn,
          length,
          id,
          c: (flags << 13) | offset,
          ttl,
          protocol,
          checksum,
          source,
          target
        })
    },
    "bit-buffer": {
      decode: (bytes) => {
        const v = new BitView(bytes)
        v.bigEndian = true
        // prettier-ignore
        return {
          version: v.getBits(0, 4), ihl: v.getBits(4, 4), dscp: v.getBits(8, 6), ecn: v.getBits(14, 2), length: v.getBits(16, 16),
          id: v.getBits(32, 16), flags: v.getBits(48, 3), offset: v.getBits(51, 13), ttl: v.getBits(64, 8),
          protocol: v.getBits(72, 8), checksum: v.getBits(80, 16), source: v.getBits(96, 32), target: v.getBits(128, 32)
        }
      }
    },
    "@thi.ng/bitstream": {
      decode: (bytes) => {
        const s = new BitInputStream(bytes)
        // prettier-ignore
        return {
          version: s.read(4), ihl: s.read(4), dscp: s.read(6), ecn: s.read(2), length: s.read(16), id: s.read(16), flags: s.read(3),
          offset: s.read(13), ttl: s.read(8), protocol: s.read(8), checksum: s.read(16), source: s.read(32), target: s.read(32)
        }
      },
      // prettier-ignore
      encode: (h) =>
        new BitOutputStream(21).write(h.version, 4).write(h.ihl, 4).write(h.dscp, 6).write(h.ecn, 2).write(h.length, 16)
          .write(h.id, 16).write(h.flags, 3).write(h.offset, 13).write(h.ttl, 8).write(h.protocol, 8).write(h.checksum, 16)
          .write(h.source, 32).write(h.target, 32).bytes()
    }
  }
}
