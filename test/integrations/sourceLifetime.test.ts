import { NodeFileSystem } from "@effect/platform-node"
import { describe, expect, it } from "@effect/vitest"
import * as Codec from "effect-bitcodec"
import { decodeSource, fromFile, load } from "effect-bitcodec/source"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as FileSystem from "effect/FileSystem"
import * as Option from "effect/Option"
import { PageSet } from "../../src/source/PageSet.js"
import { thrownBy } from "../support/check.js"

const { array, bytes, lazy, uint } = Codec
const Words = array(lazy(uint(8)), 4)
const Blocks = array(lazy(bytes(25_000)), 4)
const run = Effect.runPromise
const turn = () => new Promise(setImmediate)

describe("a read that stalls", () => {
  /** A file of sevens, whose first read waits for `answer`. */
  const stalling = async () => {
    const log = { reads: 0, interrupted: 0 }
    const file = {
      stat: Effect.succeed({ size: 4n, dev: 1, ino: Option.none(), birthtime: Option.none() }),
      read: (buffer) =>
        Effect.callback((resume) => {
          const answer = () => resume(Effect.succeed(buffer.fill(7).length))
          if (++log.reads > 1) return answer()
          log.answer = answer
          return Effect.sync(() => log.interrupted++)
        })
    }
    return { log, source: await run(fromFile(file)) }
  }
  const patiently = (effect) => run(effect.pipe(Effect.timeout(20), Effect.retry({ times: 50 })))

  it("is interrupted and tried again, by load and by decodeSource", async () => {
    const [first, second] = [await stalling(), await stalling()]
    expect(await patiently(Effect.flatMap(decodeSource(Words)(second.source), ([word]) => load(word)))).toBe(7)
    const [word] = await run(decodeSource(Words)(first.source))
    expect(await patiently(load(word))).toBe(7)
    for (const { log } of [first, second]) expect(log).toMatchObject({ reads: 2, interrupted: 1 })
  })

  it("is tried again where it is a promise, also if get began it", async () => {
    const calls = []
    const read = (...args) => (calls.push(args) > 1 ? Promise.resolve(new Uint8Array(4)) : new Promise(() => {}))
    const [word] = await run(decodeSource(Words)({ size: 4, read }))
    expect(thrownBy(() => word.get())._tag).toBe("SourceError")
    expect(await patiently(load(word))).toBe(0)
    expect(calls).toEqual(Array(2).fill([0, 4]))
  })

  it("goes on for the fibers that still wait, and holds up no new one", async () => {
    const { log, source } = await stalling()
    const words = await run(decodeSource(Words)(source))
    const [leaves, stays] = [Effect.runFork(load(words[0])), Effect.runFork(load(words[1]))]
    await turn()
    await run(Fiber.interrupt(leaves))
    expect(log).toMatchObject({ reads: 1, interrupted: 0 })
    expect(await run(load(words[0]))).toBe(7)
    log.answer()
    expect(await run(Fiber.join(stays))).toBe(7)
  })

  it("is interrupted with the last fiber that waits", async () => {
    const { log, source } = await stalling()
    const fibers = (await run(decodeSource(Words)(source))).map((word) => Effect.runFork(load(word)))
    await turn()
    await run(Fiber.interruptAll(fibers))
    expect(log).toMatchObject({ reads: 1, interrupted: 1 })
  })
})

describe("a file's scope", () => {
  const withFiles = (body) =>
    Effect.gen(function* () {
      const fs = yield* FileSystem.FileSystem
      const folder = yield* fs.makeTempDirectoryScoped()
      for (const fill of [1, 2]) yield* fs.writeFile(`${folder}/${fill}`, new Uint8Array(100_000).fill(fill))
      yield* Effect.gen(() => body((fill) => fs.open(`${folder}/${fill}`)))
    }).pipe(Effect.scoped, Effect.provide(NodeFileSystem.layer))

  it.effect.each([false, true])("ends its source, with its descriptor used again: %s", (reused) =>
    withFiles(function* (open) {
      const source = yield* Effect.scoped(Effect.flatMap(open(1), fromFile))
      const blocks = yield* decodeSource(Blocks)(source)
      if (reused) yield* open(2)
      const error = { _tag: "SourceError", message: expect.stringMatching(/^cannot read \d+ bytes at \d+: (?!cannot)/) }
      expect(yield* Effect.flip(load(blocks[1]))).toMatchObject(error)
      yield* Effect.promise(() => expect(source.read(0, 4)).rejects.toMatchObject(error))
      expect(thrownBy(() => blocks[2].get())._tag).toBe("SourceError")
      expect(yield* Effect.flip(load(blocks[2]))).toMatchObject(error)
    })
  )

  it.effect("is the one that counts, not that in which fromFile ran", () =>
    withFiles(function* (open) {
      const source = yield* Effect.scoped(fromFile(yield* open(1)))
      expect((yield* load((yield* decodeSource(Blocks)(source))[3]))[0]).toBe(1)
    })
  )
})

it.each([false, true])("fetches a page again whose buffer was transferred, answering later: %s", async (waits) => {
  const read = (offset, length) => Uint8Array.from({ length }, (_, k) => offset + k)
  const source = { size: 12, read: waits ? async (...args) => read(...args) : read }
  const Item = lazy(Codec.struct({ id: uint(8), data: bytes(3) }))
  for (const [k, item] of (await run(decodeSource(array(Item, 3))(source))).entries()) {
    const value = await run(load(item))
    expect(value).toEqual({ id: 4 * k, data: read(4 * k + 1, 3) })
    structuredClone(value, { transfer: [value.data.buffer] })
  }
})

it("counts more pages than a Set can hold, each once", () => {
  const pages = new PageSet()
  let count = 0
  for (let page = 0; page < 2 ** 24 + 2 ** 17; page++) if (pages.add(page)) count++
  expect(count).toBe(2 ** 24 + 2 ** 17)
  expect([0, 2 ** 24, 2 ** 37 - 1, 2 ** 37 - 1].map((page) => pages.add(page))).toEqual([false, false, true, false])
})
