// A table of 1,000 entries, each an id and the offset of a name that ends in a zero. The names follow the table.
import * as Codec from "effect-bitcodec"
import { asciiText, random, scratch, scratchView, type Workload } from "./workload.js"

const COUNT = 1000
const Entry = Codec.struct({ id: Codec.uint(32), name: Codec.pointer(Codec.uint(32), Codec.cstring()) })

export const offsets: Workload<Array<typeof Entry.Type>> = {
  codec: Codec.array(Entry, COUNT),
  values: random.list(8, () => random.list(COUNT, () => ({ id: random.int(0, 2 ** 30 - 1), name: asciiText(3, 14) }))),
  hand: {
    decode: (u) => {
      const view = new DataView(u.buffer, u.byteOffset, u.length)
      const entries = new Array(COUNT)
      for (let k = 0; k < COUNT; k++) {
        let i = view.getUint32(k * 8 + 4)
        let end = i
        while (u[end] !== 0) end++
        let name = ""
        for (; i + 4 <= end; i += 4) name += String.fromCharCode(u[i], u[i + 1], u[i + 2], u[i + 3])
        for (; i < end; i++) name += String.fromCharCode(u[i])
        entries[k] = { id: view.getUint32(k * 8), name }
      }
      return entries
    },
    encode: (entries) => {
      const [u, view] = [scratch, scratchView]
      let i = COUNT * 8
      for (let k = 0; k < COUNT; k++) {
        const { id, name } = entries[k]
        view.setUint32(k * 8, id)
        view.setUint32(k * 8 + 4, i)
        for (let c = 0; c < name.length; c++) u[i++] = name.charCodeAt(c)
        u[i++] = 0
      }
      return u.slice(0, i)
    }
  },
  peers: {}
}
