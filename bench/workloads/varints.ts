// 10,000 varints of 1 to 4 bytes.
import * as Codec from "effect-bitcodec"
import protobuf from "protobufjs/minimal.js"
import { random, scratch, type Workload } from "./workload.js"

const COUNT = 10_000

export const varints: Workload<Array<number>> = {
  codec: Codec.array(Codec.varint, COUNT),
  values: random.list(16, () => random.list(COUNT, () => random.int(0, 2 ** (7 * random.int(1, 4)) - 1))),
  hand: {
    decode: (u) => {
      const values = new Array(COUNT)
      for (let k = 0, i = 0; k < COUNT; k++) {
        let byte = u[i++]
        let value = byte & 127
        for (let shift = 7; byte > 127; shift += 7) value |= ((byte = u[i++]) & 127) << shift
        values[k] = value
      }
      return values
    },
    encode: (values) => {
      const u = scratch
      let i = 0
      for (let k = 0; k < COUNT; k++) {
        let value = values[k]
        for (; value > 127; value >>>= 7) u[i++] = value | 128
        u[i++] = value
      }
      return u.slice(0, i)
    }
  },
  peers: {
    protobufjs: {
      decode: (bytes) => {
        const reader = protobuf.Reader.create(bytes)
        const values = new Array(COUNT)
        for (let k = 0; k < COUNT; k++) values[k] = reader.uint32()
        return values
      },
      encode: (values) => {
        const writer = protobuf.Writer.create()
        for (let k = 0; k < COUNT; k++) writer.uint32(values[k])
        return writer.finish()
      }
    }
  }
}
