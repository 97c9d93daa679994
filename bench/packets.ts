// What it costs to send a small packet into a reused buffer, and against a baseline.
import * as Codec from "effect-bitcodec"
import { Delta, type World } from "../examples/game-packet/delta.js"
import { Axis } from "../examples/game-packet/index.js"
import { duration, printTable, race, ratio } from "./measure.js"
import { random } from "./workloads/workload.js"

const Player = Codec.struct({ x: Axis, y: Axis, z: Axis, health: Codec.ranged(0, 100) })
const Whole = Codec.struct({ tick: Codec.uint(16), players: Codec.array(Player, Codec.uint(7)) })

const rowsFor = (count: number): Array<Array<string>> => {
  const place = (): number => random.int(-500, 500) + 0.5
  const world = (tick: number): World => ({
    tick,
    players: random.list(count, () => ({ x: place(), y: place(), z: place(), health: random.int(0, 100) }))
  })
  // Every player has changed, so a delta holds all that a whole packet does.
  const inputs = random.list(64, (k: number) => ({ baseline: world(k), now: world(k + 1) }))
  const buffer = new Uint8Array(1500)
  const [encode, into, write] = [Codec.encodeSync(Whole), Codec.encodeInto(Whole), Codec.write(Whole)]
  const [own, given] = [new Codec.BitWriter(), new Codec.BitWriter({ buffer })]
  const runs: Record<string, (input: (typeof inputs)[number]) => unknown> = {
    encodeSync: ({ now }) => encode(now),
    encodeInto: ({ now }) => into(now, buffer),
    "a `BitWriter` that is reset": ({ now }) => (own.reset(), write(own, now)),
    "the same on the caller's buffer": ({ now }) => (given.reset(), write(given, now)),
    "a delta, with a new baseline bound for each": ({ baseline, now }) => Codec.encodeInto(Delta(baseline))(now, buffer)
  }
  const { encodeSync, ...others } = race(
    Object.fromEntries(Object.entries(runs).map(([name, run]) => [name, { run, inputs }]))
  )
  const size = `${encode(inputs[0].now).length} bytes`
  return Object.entries(others).map(([name, time]) => [size, name, duration(time), ratio(time / encodeSync)])
}

export const packets = (): void =>
  printTable(["Packet", "How", "Time", "Against `encodeSync`"], [1, 4, 32].flatMap(rowsFor))
