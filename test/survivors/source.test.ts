// What injected faults showed to be untested in sources.
import { expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { decodeSource, fromFile, load, SourceError } from "effect-bitcodec/source"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"

const { array, bytes, lazy, uint } = Codec
const run = Effect.runPromise
const turn = () => new Promise(setImmediate)

it("goes on where a file has given less than it was asked for", async () => {
  const data = Uint8Array.of(1, 2, 3, 4, 5, 6, 7, 8)
  const file = {
    stat: Effect.succeed({ size: 8n, dev: 1, ino: Option.none(), birthtime: Option.none() }),
    read: (buffer, { position }) =>
      Effect.sync(() => {
        const some = data.subarray(Number(position), Number(position) + 3)
        buffer.set(some)
        return some.length
      })
  }
  expect(await run(Effect.flatMap(fromFile(file), decodeSource(bytes(8))))).toEqual(data)
})

it("still shares the second read of a page when the abandoned first one fails", async () => {
  const reads = []
  const read = () => new Promise((resolve, reject) => reads.push({ resolve, reject }))
  const words = await run(decodeSource(array(lazy(uint(8)), 2))({ size: 2, read }))
  const begin = async (word, fiber = Effect.runFork(load(word))) => (await turn(), fiber)
  await run(Fiber.interrupt(await begin(words[0])))
  const first = await begin(words[0])
  reads[0].reject(new Error("too late"))
  await turn()
  const second = await begin(words[1])
  expect(reads).toHaveLength(2)
  reads[1].resolve(Uint8Array.of(7, 8))
  expect([await run(Fiber.join(first)), await run(Fiber.join(second))]).toEqual([7, 8])
})

it.each([
  ["the error of a source that it wraps", new SourceError({ message: "gone", offset: 100, length: 2 })],
  ["nothing", undefined]
])("names its own bytes when read throws %s", async (_, cause) => {
  const error = await run(Effect.flip(decodeSource(uint(16))({ size: 2, read: () => Promise.reject(cause) })))
  expect(error).toMatchObject({ _tag: "SourceError", offset: 0, length: 2, cause })
})
