// One masked WebSocket frame a call, as a server sees them: mostly short, and some with a 16-bit length.
import * as Option from "effect/Option"
import { Frame } from "../../examples/websocket/index.js"
import { random, type Workload } from "./workload.js"

const opcodes = ["continuation", "text", "binary"] as const

const copyMasked = (from: Uint8Array, start: number, to: Uint8Array, at: number, length: number, key: number): void => {
  const [a, b, c, d] = [key >>> 24, (key >>> 16) & 255, (key >>> 8) & 255, key & 255]
  let k = 0
  for (; k + 4 <= length; k += 4) {
    to[at + k] = from[start + k] ^ a
    to[at + k + 1] = from[start + k + 1] ^ b
    to[at + k + 2] = from[start + k + 2] ^ c
    to[at + k + 3] = from[start + k + 3] ^ d
  }
  for (; k < length; k++) to[at + k] = from[start + k] ^ (key >>> (24 - 8 * (k & 3)))
}

export const websocket: Workload<Frame> = {
  codec: Frame,
  values: random.list(64, (k: number) => ({
    fin: true,
    extensions: 0,
    opcode: opcodes[random.int(1, 2)],
    key: Option.some(random.int(0, 0xffffffff)),
    payload: random.bytes(k % 4 === 0 ? random.int(126, 2000) : random.int(8, 125))
  })),
  hand: {
    decode: (u) => {
      const short = u[1] & 127
      const length = short < 126 ? short : (u[2] << 8) | u[3]
      const i = short < 126 ? 2 : 4
      const key = ((u[i] << 24) | (u[i + 1] << 16) | (u[i + 2] << 8) | u[i + 3]) >>> 0
      const payload = new Uint8Array(length)
      copyMasked(u, i + 4, payload, 0, length, key)
      return {
        fin: u[0] > 127,
        extensions: (u[0] >> 4) & 7,
        opcode: opcodes[u[0] & 15],
        key: Option.some(key),
        payload
      }
    },
    encode: ({ fin, extensions, opcode, key, payload }) => {
      const { length } = payload
      const word = Option.getOrThrow(key)
      const i = length < 126 ? 2 : 4
      const u = new Uint8Array(i + 4 + length)
      u[0] = (fin ? 128 : 0) | (extensions << 4) | (opcode === "text" ? 1 : opcode === "binary" ? 2 : 0)
      u[1] = 128 | Math.min(length, 126)
      u[2] = length >> 8
      u[3] = length
      u[i] = word >>> 24
      u[i + 1] = word >>> 16
      u[i + 2] = word >>> 8
      u[i + 3] = word
      copyMasked(payload, 0, u, i + 4, length, word)
      return u
    }
  },
  peers: {}
}
