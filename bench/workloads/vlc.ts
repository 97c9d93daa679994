// 10,000 symbols of a prefix code with 200 codes of 2 to 12 bits.
import { BitInputStream, BitOutputStream } from "@thi.ng/bitstream"
import * as Codec from "effect-bitcodec"
import { random, scratch, type Workload } from "./workload.js"

const COUNT = 10_000
const weights = random.list(200, (k: number) => Math.ceil(100_000 / (k + 1) ** 1.25))
const table = Codec.huffmanTable(
  weights.map((weight: number, symbol: number) => [symbol, weight]),
  { maxLength: 12 }
)
const pool = table.flatMap(([symbol, bits]) => Array(2 ** (12 - bits.length)).fill(symbol))

const codes = Uint16Array.from(table, ([, bits]) => Number.parseInt(bits, 2))
const lengths = Uint8Array.from(table, ([, bits]) => bits.length)
const lookup = new Uint16Array(4096)
/** Node n has its children at 2n and 2n + 1. A leaf is the complement of its symbol. */
const tree = new Int16Array(2 * table.length)
let nodes = 1
table.forEach(([, bits], symbol) => {
  lookup.fill(
    (symbol << 4) | bits.length,
    codes[symbol] << (12 - bits.length),
    (codes[symbol] + 1) << (12 - bits.length)
  )
  const parent = [...bits].slice(0, -1).reduce((node, bit) => (tree[2 * node + Number(bit)] ||= nodes++), 0)
  tree[2 * parent + Number(bits.at(-1))] = ~symbol
})

export const vlc: Workload<Array<number>> = {
  codec: Codec.array(Codec.vlc(table), COUNT),
  values: random.list(16, () => random.list(COUNT, () => random.pick(pool))),
  hand: {
    decode: (u) => {
      const values = new Array(COUNT)
      for (let k = 0, i = 0, buffer = 0, held = 0; k < COUNT; k++) {
        if (held < 12) {
          buffer = (buffer << 16) | (i + 1 < u.length ? (u[i] << 8) | u[i + 1] : i < u.length ? u[i] << 8 : 0)
          i += 2
          held += 16
        }
        const entry = lookup[(buffer >> (held - 12)) & 4095]
        held -= entry & 15
        values[k] = entry >> 4
      }
      return values
    },
    encode: (values) => {
      const u = scratch
      let [i, buffer, held] = [0, 0, 0]
      for (let k = 0; k < COUNT; k++) {
        const symbol = values[k]
        buffer = (buffer << lengths[symbol]) | codes[symbol]
        if ((held += lengths[symbol]) < 16) continue
        held -= 16
        u[i++] = buffer >> (held + 8)
        u[i++] = buffer >> held
      }
      for (; held > 0; held -= 8) u[i++] = held >= 8 ? buffer >> (held - 8) : buffer << (8 - held)
      return u.slice(0, i)
    }
  },
  peers: {
    "@thi.ng/bitstream": {
      decode: (bytes) => {
        const stream = new BitInputStream(bytes)
        const values = new Array(COUNT)
        for (let k = 0; k < COUNT; k++) {
          let node = 0
          while (node >= 0) node = tree[2 * node + stream.readBit()]
          values[k] = ~node
        }
        return values
      },
      encode: (values) => {
        const stream = new BitOutputStream(COUNT)
        for (let k = 0; k < COUNT; k++) stream.write(codes[values[k]], lengths[values[k]])
        return stream.bytes()
      }
    }
  }
}
