// 100 entities of 68 bits: an id, flags and three 18-bit quantized floats.
import { BitInputStream, BitOutputStream } from "@thi.ng/bitstream"
import { BitView } from "bit-buffer"
import * as Codec from "effect-bitcodec"
import * as P from "micro-packed"
import { random, type Workload } from "./workload.js"

const COUNT = 100
const BYTES = (COUNT * 68) / 8
const STEPS = 2 ** 18 - 1
const axis = (code: number): number => -512 + (code * 1024) / STEPS
const code = (value: number): number => ((value + 512) * (STEPS / 1024) + 0.5) | 0

const Axis = Codec.quantized({ min: -512, max: 512, bits: 18 })
const Entity = Codec.struct({ id: Codec.uint(12), alive: Codec.bool, visible: Codec.bool, x: Axis, y: Axis, z: Axis })

const packedFlag = P.apply(P.bits(1), { encode: (bit) => bit === 1, decode: Number })
const packedAxis = P.apply(P.bits(18), { encode: axis, decode: code })
const packed = P.array(
  COUNT,
  P.struct({ id: P.bits(12), alive: packedFlag, visible: packedFlag, x: packedAxis, y: packedAxis, z: packedAxis })
)

const anyAxis = (): number => axis(random.int(0, STEPS))

export const snapshot: Workload<Array<typeof Entity.Type>> = {
  codec: Codec.array(Entity, COUNT),
  values: random.list(64, () =>
    random.list(COUNT, () => ({
      id: random.int(0, 4095),
      alive: random.bool(),
      visible: random.bool(),
      x: anyAxis(),
      y: anyAxis(),
      z: anyAxis()
    }))
  ),
  hand: {
    decode: (u) => {
      const entities = new Array(COUNT)
      for (let k = 0; k < COUNT; k++) {
        const i = (k * 68) >> 3
        const b = (k & 1) * 4
        const first = (((u[i] << 24) | (u[i + 1] << 16) | (u[i + 2] << 8) | u[i + 3]) << b) | (u[i + 4] >> (8 - b))
        const y = (((u[i + 4] << 16) | (u[i + 5] << 8) | u[i + 6]) >> (6 - b)) & STEPS
        const z = (((u[i + 6] << 16) | (u[i + 7] << 8) | u[i + 8]) >> (4 - b)) & STEPS
        entities[k] = {
          id: first >>> 20,
          alive: (first & 0x80000) !== 0,
          visible: (first & 0x40000) !== 0,
          x: axis(first & STEPS),
          y: axis(y),
          z: axis(z)
        }
      }
      return entities
    },
    encode: (entities) => {
      const u = new Uint8Array(BYTES)
      for (let k = 0; k < COUNT; k++) {
        const { id, alive, visible, x, y, z } = entities[k]
        const i = (k * 68) >> 3
        const b = (k & 1) * 4
        const first = (id << 20) | (+alive << 19) | (+visible << 18) | code(x)
        const last = code(z)
        const second = (code(y) << 14) | (last >> 4)
        u[i] |= first >>> (24 + b)
        u[i + 1] = first >> (16 + b)
        u[i + 2] = first >> (8 + b)
        u[i + 3] = first >> b
        u[i + 4] = (first << (8 - b)) | (second >>> (24 + b))
        u[i + 5] = second >> (16 + b)
        u[i + 6] = second >> (8 + b)
        u[i + 7] = second >> b
        u[i + 8] = last << (4 - b)
      }
      return u
    }
  },
  peers: {
    "micro-packed": { decode: (bytes) => packed.decode(bytes), encode: (entities) => packed.encode(entities) },
    "bit-buffer": {
      decode: (bytes) => {
        const v = new BitView(bytes)
        v.bigEndian = true
        const entities = new Array(COUNT)
        for (let k = 0, at = 0; k < COUNT; k++, at += 68) {
          const [alive, visible] = [v.getBits(at + 12, 1) === 1, v.getBits(at + 13, 1) === 1]
          entities[k] = {
            id: v.getBits(at, 12),
            alive,
            visible,
            x: axis(v.getBits(at + 14, 18)),
            y: axis(v.getBits(at + 32, 18)),
            z: axis(v.getBits(at + 50, 18))
          }
        }
        return entities
      },
      encode: (entities) => {
        const bytes = new Uint8Array(BYTES)
        const v = new BitView(bytes.buffer)
        v.bigEndian = true
        for (let k = 0, at = 0; k < COUNT; k++, at += 68) {
          const { id, alive, visible, x, y, z } = entities[k]
          v.setBits(at, (id << 2) | (+alive << 1) | +visible, 14)
          v.setBits(at + 14, code(x), 18)
          v.setBits(at + 32, code(y), 18)
          v.setBits(at + 50, code(z), 18)
        }
        return bytes
      }
    },
    "@thi.ng/bitstream": {
      decode: (bytes) => {
        const s = new BitInputStream(bytes)
        const entities = new Array(COUNT)
        for (let k = 0; k < COUNT; k++) {
          entities[k] = {
            id: s.read(12),
            alive: s.readBit() === 1,
            visible: s.readBit() === 1,
            x: axis(s.read(18)),
            y: axis(s.read(18)),
            z: axis(s.read(18))
          }
        }
        return entities
      },
      encode: (entities) => {
        const s = new BitOutputStream(BYTES + 1)
        for (const { id, alive, visible, x, y, z } of entities)
          s.write(id, 12).writeBit(+alive).writeBit(+visible).write(code(x), 18).write(code(y), 18).write(code(z), 18)
        return s.bytes()
      }
    }
  }
}
