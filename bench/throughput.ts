import * as Codec from "effect-bitcodec"
import assert from "node:assert/strict"
import { type Contestant, duration, printTable, race, ratio } from "./measure.js"
import { workloads } from "./workloads/all.js"
import type { Coder, Workload } from "./workloads/workload.js"

export interface Row {
  readonly name: string
  readonly compiled: number
  readonly bestPeer: number | undefined
}

const codersOf = ({ codec, hand, peers }: Workload<unknown>): Record<string, Coder<unknown>> => ({
  hand,
  compiled: { decode: Codec.decodeSync(codec), encode: Codec.encodeSync(codec) },
  interpreted: {
    decode: Codec.decodeSync(codec, { compile: false }),
    encode: Codec.encodeSync(codec, { compile: false })
  },
  ...peers
})

/** A peer may keep a length beside the data, so only the members of `like` count. */
const trimmed = (value: unknown, like: unknown): unknown => {
  if (typeof like !== "object" || like === null || ArrayBuffer.isView(like)) return value
  if (Array.isArray(like)) return (value as Array<unknown>).map((item, k) => trimmed(item, like[k]))
  return Object.fromEntries(Object.entries(like).map(([key, member]) => [key, trimmed((value as never)[key], member)]))
}

const bytesOf = ({ values, hand }: Workload<unknown>): Array<Buffer> =>
  values.map((value) => Buffer.from(hand.encode(value)))

const named = (only: ReadonlyArray<string>): Array<[string, Workload<unknown>]> =>
  Object.entries(workloads).filter(([name]) => only.length === 0 || only.includes(name))

/** Checks that all contestants agree, and warms the library on every codec, as a real program would. */
export const checkAndWarm = (only: ReadonlyArray<string> = []): void => {
  for (const [name, workload] of named(only)) {
    const { values } = workload
    const inputs = bytesOf(workload)
    for (const [who, { decode, encode }] of Object.entries(codersOf(workload))) {
      const calls = who in workload.peers ? 2 : Math.max(Math.ceil(1e6 / inputs[0].length), values.length * 2)
      for (let call = 0; call < calls; call++) {
        const k = call % values.length
        const [value, bytes] = [decode?.(inputs[k]) ?? values[k], encode?.(values[k]) ?? inputs[k]]
        // The last calls of the library's run compiled code, and the first do not.
        if (call < 2 || call >= calls - values.length)
          assert.deepEqual([trimmed(value, values[k]), Buffer.from(bytes)], [values[k], inputs[k]], `${name}: ${who}`)
      }
    }
  }
}

export const throughput = (only: ReadonlyArray<string>): Array<Row> => {
  const results = named(only).flatMap(([name, workload]) =>
    (["decode", "encode"] as const).map((direction) => {
      const inputs = direction === "decode" ? bytesOf(workload) : workload.values
      const able = Object.entries(codersOf(workload)).filter(([, coder]) => coder[direction] !== undefined)
      const { hand, compiled, interpreted, ...peers } = race(
        Object.fromEntries(able.map(([who, coder]) => [who, { run: coder[direction], inputs } as Contestant]))
      )
      const ranked = Object.entries(peers).sort(([, a], [, b]) => a - b)
      const cells = [
        `${workload.baseline ?? "by hand"} ${duration(hand)}`,
        ratio(compiled / hand),
        ratio(interpreted / hand),
        ranked.map(([who, time]) => `${who} ${ratio(time / hand)}`).join(", ")
      ]
      return {
        name: `${name} ${direction}`,
        compiled: compiled / hand,
        bestPeer: ranked[0] && ranked[0][1] / hand,
        cells
      }
    })
  )
  if (results.length > 0)
    printTable(
      ["Workload", "Baseline", "Compiled", "Interpreted", "Peers"],
      results.map(({ name, cells }) => [name, ...cells])
    )
  return results
}

export const workloadNames: ReadonlyArray<string> = Object.keys(workloads)
