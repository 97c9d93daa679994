import { expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { Delta, receiveDelta, sendDelta } from "../../examples/game-packet/delta.js"
import { expectWire, packBits, thrownBy } from "../support/check.js"

const bits = (value, width) => value.toString(2).padStart(width, "0")
// The range of 1,024 has 204,800 steps of 0.005, which need 18 bits. Its ends are all zeros and all ones.
const [LOW, HIGH] = ["0".repeat(18), "1".repeat(18)]

const still = { x: 1.2345, y: 2, z: 3, health: 50 }
const baseline = { tick: 6, players: [still, still, { ...still, y: 512, z: 512 }] }
const world = {
  tick: 9,
  players: [still, { ...still, health: 7 }, { x: -512, y: 512, z: 512, health: 50 }, { x: 0, y: 0, z: 0, health: 100 }]
}
const bytes = packBits(
  [bits(9, 16), bits(6, 16), bits(4, 7), "00", "01", bits(7, 7), "10", LOW, HIGH, HIGH, "00"].join("")
)

it("holds only what differs from the baseline", () => expectWire(Delta(baseline), world, bytes))

it("sets a flag where only a later one of its fields differs", () => {
  const corner = { x: -512, y: -512, z: -512, health: 1 }
  const packet = packBits([bits(2, 16), bits(1, 16), bits(1, 7), "10", LOW, LOW, HIGH].join(""))
  expectWire(Delta({ tick: 1, players: [corner] }), { tick: 2, players: [{ ...corner, z: 512 }] }, packet)
})

it("sends each client its own delta from one buffer", () => {
  const sent = []
  for (const known of [baseline, world, baseline])
    sendDelta(known, world, (buffer, length) => sent.push([buffer, buffer.slice(0, length)]))
  const nothingNew = packBits(bits(9, 16) + bits(9, 16) + bits(4, 7) + "00".repeat(4))
  expect(sent.map(([, packet]) => packet)).toEqual([bytes, nothingNew, bytes])
  expect(new Set(sent.map(([buffer]) => buffer)).size).toBe(1)
  expect(receiveDelta(baseline, bytes)).toEqual(world)
})

it("refuses a packet that was made against another baseline", () =>
  expect(thrownBy(() => receiveDelta({ ...baseline, tick: 5 }, bytes))).toMatchObject({ path: ["baselineTick"] }))

it("fits the most players that it can count in one packet", () => {
  const players = Array(127).fill({ x: 1, y: 1, z: 1, health: 1 })
  expect(Codec.bitLength(Delta(baseline))({ tick: 0, players })).toBe(39 + 127 * 63)
  sendDelta(baseline, { tick: 0, players }, (_, length) => expect(length).toBe(1005))
})
