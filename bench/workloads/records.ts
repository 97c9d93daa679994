// 1,000 byte-aligned rows: an id, a float64, a short string and a short array.
import { Parser } from "binary-parser"
import * as Codec from "effect-bitcodec"
import * as P from "micro-packed"
import * as R from "restructure"
import { asciiText, random, scratch, scratchView, type Workload } from "./workload.js"

const COUNT = 1000
const Row = Codec.struct({
  id: Codec.uint(32),
  score: Codec.float(64),
  name: Codec.string(Codec.uint(8)),
  tags: Codec.array(Codec.uint(16), Codec.uint(8))
})

const packed = P.array(
  COUNT,
  P.struct({ id: P.U32BE, score: P.F64BE, name: P.string(P.U8), tags: P.array(P.U8, P.U16BE) })
)
const structure = new R.Array(
  new R.Struct({
    id: R.uint32be,
    score: R.doublebe,
    name: new R.String(R.uint8, "utf8"),
    tags: new R.Array(R.uint16be, R.uint8)
  }),
  COUNT
)
// Its rows keep the two lengths, which the check of the results allows.
const row = new Parser()
  .uint32be("id")
  .doublebe("score")
  .uint8("nameLength")
  .string("name", { length: "nameLength" })
  .uint8("tagCount")
  .array("tags", { type: "uint16be", length: "tagCount" })
const parser = new Parser().array("rows", { type: row, length: COUNT })

export const records: Workload<Array<typeof Row.Type>> = {
  codec: Codec.array(Row, COUNT),
  values: random.list(8, () =>
    random.list(COUNT, () => ({
      id: random.int(0, 2 ** 30),
      score: random.next(),
      name: asciiText(3, 14),
      tags: random.list(random.int(0, 6), () => random.int(0, 65535))
    }))
  ),
  hand: {
    decode: (u) => {
      const view = new DataView(u.buffer, u.byteOffset, u.length)
      const rows = new Array(COUNT)
      for (let k = 0, i = 0; k < COUNT; k++) {
        const id = view.getUint32(i)
        const score = view.getFloat64(i + 4)
        const end = i + 13 + u[i + 12]
        let text = ""
        for (i += 13; i + 4 <= end; i += 4) text += String.fromCharCode(u[i], u[i + 1], u[i + 2], u[i + 3])
        for (; i < end; i++) text += String.fromCharCode(u[i])
        const tags = new Array(u[i++])
        for (let t = 0; t < tags.length; t++, i += 2) tags[t] = view.getUint16(i)
        rows[k] = { id, score, name: text, tags }
      }
      return rows
    },
    encode: (rows) => {
      const [u, view] = [scratch, scratchView]
      let i = 0
      for (let k = 0; k < COUNT; k++) {
        const { id, score, name: text, tags } = rows[k]
        view.setUint32(i, id)
        view.setFloat64(i + 4, score)
        u[i + 12] = text.length
        i += 13
        for (let c = 0; c < text.length; c++) u[i++] = text.charCodeAt(c)
        u[i++] = tags.length
        for (let t = 0; t < tags.length; t++, i += 2) view.setUint16(i, tags[t])
      }
      return u.slice(0, i)
    }
  },
  peers: {
    "binary-parser": { decode: (bytes) => parser.parse(bytes).rows },
    "micro-packed": { decode: (bytes) => packed.decode(bytes), encode: (rows) => packed.encode(rows) },
    restructure: { decode: (bytes) => structure.fromBuffer(bytes), encode: (rows) => structure.toBuffer(rows) }
  }
}
