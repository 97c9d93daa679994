// 1,000 items whose layout depends on the data: a union, and fields that depend on earlier ones.
import * as Codec from "effect-bitcodec"
import { random, scratch, type Workload } from "./workload.js"

const COUNT = 1000
const { struct, uint } = Codec

const Event = Codec.union(uint(2), {
  Move: [0, struct({ x: uint(11), y: uint(11) })],
  Fire: [1, struct({ weapon: uint(6) })],
  Hit: [2, struct({ target: uint(10), critical: Codec.bool, damage: uint(11) })]
})

const events = [
  () => ({ _tag: "Move", x: random.int(0, 2047), y: random.int(0, 2047) }),
  () => ({ _tag: "Fire", weapon: random.int(0, 63) }),
  () => ({ _tag: "Hit", target: random.int(0, 1023), critical: random.bool(), damage: random.int(0, 2047) })
]

export const union: Workload<Array<typeof Event.Type>> = {
  codec: Codec.array(Event, COUNT),
  values: random.list(32, () => random.list(COUNT, () => random.pick(events)())),
  hand: {
    decode: (u) => {
      const all = new Array(COUNT)
      for (let k = 0, i = 0; k < COUNT; k++) {
        const first = u[i++]
        if (first >> 6 === 1) {
          all[k] = { _tag: "Fire", weapon: first & 63 }
          continue
        }
        const word = ((first & 63) << 16) | (u[i++] << 8) | u[i++]
        all[k] =
          first < 64
            ? { _tag: "Move", x: word >> 11, y: word & 2047 }
            : { _tag: "Hit", target: word >> 12, critical: (word & 2048) !== 0, damage: word & 2047 }
      }
      return all
    },
    encode: (all) => {
      const u = scratch
      let i = 0
      for (let k = 0; k < COUNT; k++) {
        const event = all[k]
        if (event._tag === "Fire") {
          u[i++] = 64 | event.weapon
          continue
        }
        const word =
          event._tag === "Move"
            ? (event.x << 11) | event.y
            : (2 << 22) | (event.target << 12) | (+event.critical << 11) | event.damage
        u[i++] = word >> 16
        u[i++] = word >> 8
        u[i++] = word
      }
      return u.slice(0, i)
    }
  },
  peers: {}
}

const Group = struct({ count: Codec.derived(uint(3)), width: uint(4), hasId: Codec.bool }).pipe(
  Codec.extend(({ count, width, hasId }) => ({
    id: Codec.when(hasId, uint(9), 0),
    values: Codec.array(uint(width), count)
  }))
)

const group = (width = random.int(1, 15), hasId = random.bool()): typeof Group.Type => ({
  width,
  hasId,
  id: hasId ? random.int(0, 511) : 0,
  values: random.list(random.int(0, 7), () => random.int(0, 2 ** width - 1))
})

export const dependent: Workload<Array<typeof Group.Type>> = {
  codec: Codec.array(Group, COUNT),
  values: random.list(16, () => random.list(COUNT, () => group())),
  hand: {
    decode: (u) => {
      const all = new Array(COUNT)
      for (let k = 0, i = 0, buffer = 0, held = 0; k < COUNT; k++) {
        for (; held < 8; held += 8) buffer = (buffer << 8) | u[i++]
        const head = buffer >> (held -= 8)
        const width = (head >> 1) & 15
        let id = 0
        if (head & 1) {
          for (; held < 9; held += 8) buffer = (buffer << 8) | u[i++]
          id = (buffer >> (held -= 9)) & 511
        }
        const values = new Array((head >> 5) & 7)
        for (let v = 0; v < values.length; v++) {
          for (; held < width; held += 8) buffer = (buffer << 8) | u[i++]
          values[v] = (buffer >> (held -= width)) & ((1 << width) - 1)
        }
        all[k] = { width, hasId: (head & 1) === 1, id, values }
      }
      return all
    },
    encode: (all) => {
      const u = scratch
      let [i, buffer, held] = [0, 0, 0]
      for (let k = 0; k < COUNT; k++) {
        const { width, hasId, id, values } = all[k]
        buffer = (buffer << 8) | (values.length << 5) | (width << 1) | +hasId
        if (hasId) buffer = (buffer << 9) | id
        for (held += hasId ? 17 : 8; held >= 8;) u[i++] = buffer >> (held -= 8)
        for (let v = 0; v < values.length; v++) {
          buffer = (buffer << width) | values[v]
          for (held += width; held >= 8;) u[i++] = buffer >> (held -= 8)
        }
      }
      if (held > 0) u[i++] = buffer << (8 - held)
      return u.slice(0, i)
    }
  },
  peers: {}
}
