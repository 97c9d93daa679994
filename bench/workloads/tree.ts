// A tree of 3,000 boxes, each a 32-bit length and then that many bytes: a kind, a value and the boxes inside it.
import * as Codec from "effect-bitcodec"
import { random, scratch, scratchView, type Workload } from "./workload.js"

interface Box {
  kind: number
  value: number
  children: Array<Box>
}

const Box: Codec.Codec<Box> = Codec.lengthPrefixed(
  Codec.uint(32),
  Codec.struct({ kind: Codec.uint(16), value: Codec.uint(32), children: Codec.array(Codec.suspend(() => Box)) })
)

/** Each box goes into a random earlier one, which gives about 17 levels. */
const grow = (count: number): Box => {
  const boxes: Array<Box> = []
  for (let k = 0; k < count; k++) {
    const box = { kind: random.int(0, 65535), value: random.int(0, 2 ** 30 - 1), children: [] }
    if (k > 0) random.pick(boxes).children.push(box)
    boxes.push(box)
  }
  return boxes[0]
}

const readBox = (view: DataView, start: number, end: number): Box => {
  const children = []
  for (let i = start + 6; i < end;) {
    const next = i + 4 + view.getUint32(i)
    children.push(readBox(view, i + 4, next))
    i = next
  }
  return { kind: view.getUint16(start), value: view.getUint32(start + 2), children }
}

/** Returns where the box ends. */
const writeBox = (view: DataView, start: number, { kind, value, children }: Box): number => {
  view.setUint16(start + 4, kind)
  view.setUint32(start + 6, value)
  let end = start + 10
  for (let k = 0; k < children.length; k++) end = writeBox(view, end, children[k])
  view.setUint32(start, end - start - 4)
  return end
}

export const tree: Workload<Box> = {
  codec: Box,
  values: random.list(8, () => grow(3000)),
  hand: {
    decode: (u) => readBox(new DataView(u.buffer, u.byteOffset, u.length), 4, u.length),
    encode: (root) => scratch.slice(0, writeBox(scratchView, 0, root))
  },
  peers: {}
}
