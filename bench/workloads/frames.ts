// 1,000 frames, each a 16-bit length and then that many bytes: a 64-bit time, 8 to 32 bytes and the CRC-32 of both.
import * as Codec from "effect-bitcodec"
import { random, scratch, scratchView, type Workload } from "./workload.js"

const COUNT = 1000
const Frame = Codec.lengthPrefixed(
  Codec.uint(16),
  Codec.checksummed(Codec.struct({ time: Codec.bigUint(64), payload: Codec.bytes() }), {
    sum: Codec.uint(32),
    algorithm: Codec.crc32
  })
)

/** Eight tables of 256, for eight bytes at a step. */
const t = new Int32Array(2048)
for (let byte = 0; byte < 256; byte++) {
  t[byte] = byte
  for (let bit = 0; bit < 8; bit++) t[byte] = (t[byte] >>> 1) ^ (t[byte] & 1 ? 0xedb88320 : 0)
}
for (let k = 256; k < 2048; k++) t[k] = t[t[k - 256] & 255] ^ (t[k - 256] >>> 8)

const crcOf = (u: Uint8Array, view: DataView, start: number, end: number): number => {
  let x = -1
  let i = start
  for (; i + 8 <= end; i += 8) {
    x ^= view.getInt32(i, true)
    x = t[1792 + (x & 255)] ^ t[1536 + ((x >>> 8) & 255)] ^ t[1280 + ((x >>> 16) & 255)] ^ t[1024 + (x >>> 24)]
    x ^= t[768 + u[i + 4]] ^ t[512 + u[i + 5]] ^ t[256 + u[i + 6]] ^ t[u[i + 7]]
  }
  for (; i < end; i++) x = t[(x ^ u[i]) & 255] ^ (x >>> 8)
  return ~x
}

export const frames: Workload<Array<typeof Frame.Type>> = {
  codec: Codec.array(Frame, COUNT),
  values: random.list(8, () =>
    random.list(COUNT, (k: number) => ({
      time: 1_700_000_000_000_000_000n + BigInt(k * 1_000_000 + random.int(0, 999_999)),
      payload: random.bytes(random.int(8, 32))
    }))
  ),
  hand: {
    decode: (u) => {
      const { buffer, byteOffset } = u
      const view = new DataView(buffer, byteOffset, u.length)
      const all = new Array(COUNT)
      for (let k = 0, i = 0; k < COUNT; k++) {
        const end = i + view.getUint16(i) - 2
        if (crcOf(u, view, i + 2, end) !== view.getInt32(end)) throw new Error("wrong CRC")
        all[k] = { time: view.getBigUint64(i + 2), payload: new Uint8Array(buffer, byteOffset + i + 10, end - i - 10) }
        i = end + 4
      }
      return all
    },
    encode: (all) => {
      const [u, view] = [scratch, scratchView]
      let i = 0
      for (let k = 0; k < COUNT; k++) {
        const { time, payload } = all[k]
        const end = i + 10 + payload.length
        view.setUint16(i, payload.length + 12)
        view.setBigUint64(i + 2, time)
        u.set(payload, i + 10)
        view.setInt32(end, crcOf(u, view, i + 2, end))
        i = end + 4
      }
      return u.slice(0, i)
    }
  },
  peers: {}
}
