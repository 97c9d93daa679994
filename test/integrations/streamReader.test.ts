import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import * as Queue from "effect/Queue"
import * as Stream from "effect/Stream"
import * as Codec from "effect-bitcodec"
import { inbox, items, toReader } from "effect-bitcodec/stream"
import { buildSync } from "esbuild"
import { engines, hex, thrownBy, toHex } from "../support/check.js"

const { array, bytes, cstring, magic, uint } = Codec
const [u4, u8, u16] = [uint(4), uint(8), uint(16)]
const { none, some } = Option

const split = (text, size) => {
  const all = hex(text)
  return Array.from({ length: Math.ceil(all.length / size) }, (_, k) => all.slice(k * size, (k + 1) * size))
}
const inChunks = (text, size = 1) => Stream.fromIterable(split(text, size), { chunkSize: 1 })
const joined = (stream) => Effect.map(Stream.runCollect(stream), (pieces) => toHex(Buffer.concat(pieces)))
const test = (name, body) => it(name, () => Effect.runPromise(Effect.scoped(Effect.gen(body))))
const filled = (text, options) => {
  const received = inbox(options)
  received.push(hex(text))
  return received
}

/** A reader of a peer that sends on request, and never closes. */
const live = Effect.gen(function* () {
  const queue = yield* Queue.unbounded()
  return { reader: yield* toReader(Stream.fromQueue(queue)), send: (text) => Queue.offer(queue, hex(text)) }
})
const start = (effect) => Effect.forkChild(effect, { startImmediately: true })

const Tree = array(
  Codec.suspend(() => Tree),
  u8
)
const Digit = u8.pipe(Codec.refine((n) => n < 10, "no digit"))
const script = [cstring(), u4, bytes(0), Tree, Codec.pointer(u8, u16), Codec.peek(u8), array(Digit, 3)]
const input = "68 69 00 a0 02 01 00 00 02 ff 01 02 03 04 63"
const outcome = ["hi", 10, hex(""), [[[]], []], 258, 3, "[2] at byte 14, bit 0: no digit"]

describe.each(engines)("with %j", (options) => {
  describe.each([1, 2, 3, 5, 100])("in chunks of %d", (size) => {
    it("an inbox takes a codec for each frame", () => {
      const [received, chunks] = [inbox(options), split(input, size)]
      const take = (codec) => {
        for (; ; received.push(chunks.shift())) {
          const value = received.takeSync(codec)
          if (Option.isSome(value)) return value.value
        }
      }
      expect([...script.slice(0, -1).map(take), thrownBy(() => take(script.at(-1))).message]).toEqual(outcome)
      expect([received.offset, toHex(received.rest()), received.offset]).toEqual([12, "03 04 63", 15])
    })

    test("a reader does, and fails without waiting for more", function* () {
      const reader = yield* toReader(Stream.concat(inChunks(input, size), Stream.never), options)
      const read = (codec) => Effect.catch(reader.read(codec), (error) => Effect.succeed(error.message))
      expect(yield* Effect.forEach(script, read)).toEqual(outcome)
      expect([reader.offset, yield* reader.read(u16)]).toEqual([12, 0x0304])
    })

    test("a reader hands over bytes and lists", function* () {
      const reader = yield* toReader(inChunks("03 0a 0b 0c 01 02 00 03 04 05 00 06 07", size), {
        ...options,
        maxFrameSize: 2
      })
      const list = reader.stream(items(Codec.terminated(u8, 0)))
      expect(yield* joined(reader.stream(yield* reader.read(u8)))).toBe("0a 0b 0c")
      expect(yield* Stream.runCollect(list)).toEqual([1, 2])
      expect([yield* Stream.runCollect(Stream.take(list, 1)), reader.offset]).toEqual([[3], 8])
      expect(yield* Stream.runCollect(list)).toEqual([4, 5])
      expect([yield* joined(reader.rest), yield* reader.atEnd, reader.offset]).toEqual(["06 07", true, 13])
    })

    test("a reader goes on at the byte that ends a list by a peek", function* () {
      const reader = yield* toReader(inChunks("01 02 63", size), options)
      const isLarge = Codec.peek(u8, (byte) => byte > 9)
      expect(yield* Stream.runCollect(reader.stream(items(Codec.terminated(u8, isLarge))))).toEqual([1, 2])
      expect(yield* reader.read(u8)).toBe(0x63)
    })

    test("a reader tells an end between frames from one inside", function* () {
      const reader = yield* toReader(inChunks("00 01 02", size), options)
      expect([yield* reader.read(u16), yield* reader.atEnd]).toEqual([1, false])
      const cut = { reason: { _tag: "UnexpectedEnd", needed: 16, available: 8 }, bitOffset: 16 }
      expect(yield* Effect.flip(reader.read(u16))).toMatchObject(cut)
      expect(yield* Effect.flip(joined(reader.stream(2)))).toMatchObject(cut)
      expect([yield* reader.atEnd, yield* reader.read(bytes())]).toEqual([true, hex("")])
      expect((yield* Effect.flip(reader.read(u8))).reason).toEqual({ _tag: "UnexpectedEnd", needed: 8, available: 0 })
    })
  })

  it("an inbox forgets the progress of another codec, and of a callback that threw", () => {
    let isBroken = true
    const Fragile = u8.pipe(Codec.refine((n) => n !== 9 || !isBroken || JSON.parse("{"), ""))
    const plain = { decode: (stored) => stored.slice(), encode: (content) => content }
    const Frame = Codec.sequence([cstring(), Codec.lengthPrefixed(u8, Codec.tunnel(Fragile, plain))])
    const received = inbox(options)
    for (const chunk of split("61 62 63 64 00 01", 1)) {
      received.push(chunk)
      expect([received.takeSync(array(u8, 100)), received.takeSync(Frame)]).toEqual([none(), none()])
    }
    received.push(hex("09 07"))
    expect(() => received.takeSync(Frame)).toThrow(SyntaxError)
    isBroken = false
    expect([received.takeSync(Frame), received.takeSync(u8)]).toEqual([some(["abcd", 9]), some(7)])
  })

  it("an inbox reads each part of a long frame only a few times", () => {
    let reads = 0
    const Long = Codec.terminated(u8.pipe(Codec.refine(() => ++reads > 0, "")), 0)
    const received = inbox(options)
    for (let k = 0; k < 2000; k++) {
      received.push(hex("01"))
      received.takeSync(Long)
    }
    received.push(hex("00"))
    expect(received.takeSync(Long)).toEqual(some(Array(2000).fill(1)))
    expect(reads).toBeLessThan(6000)
  })
})

describe("inbox", () => {
  it("takes the options of a stream", () => {
    const packed = filled("21 43 65", { framing: "packed", bitOrder: "lsb" })
    expect([packed.takeSync(u4), packed.takeSync(u8), packed.offset]).toEqual([some(1), some(0x32), 2])
    expect(packed.rest()).toEqual(hex("65"))
    expect(() => filled("09", { maxFrameSize: 4 }).takeSync(bytes(u8))).toThrow("maxFrameSize")

    const skips = []
    const noisy = filled("00 7e 00 00 7f", { resync: true, onSkip: ({ length }) => skips.push(length) })
    for (const byte of [0x7e, 0x7f]) expect(noisy.takeSync(magic([byte]))._tag).toBe("Some")
    expect(skips).toEqual([1, 2])
  })

  it("keeps a list's state past other frames, and says where the list ends", () => {
    const Stairs = Codec.loop({ initial: 1, item: (n) => Codec.string(n), next: (n) => n + 1, count: 2 })
    const received = filled("61 07 62 63 08 64 65 66 67")
    const [step, byte] = [() => received.takeSync(items(Stairs)), () => received.takeSync(u8)]
    expect([step(), byte(), step(), byte(), step(), step()]).toEqual(["a", 7, "bc", 8, "d", "ef"].map(some))
    expect(step).toThrow("at byte 8, bit 0: the list has no more items")
    expect(step()).toEqual(some("g"))
  })

  it("says so if a transfer has taken the unread bytes, which copy prevents", () => {
    const [shared, copied] = [filled("01 02"), filled("01 02", { copy: true })]
    for (const received of [shared, copied]) {
      const { buffer } = received.takeSync(bytes(1)).value
      structuredClone(buffer, { transfer: [buffer] })
    }
    for (const use of [() => shared.takeSync(u8), () => shared.push(hex("03")), shared.rest])
      expect(use).toThrow("the input is gone")
    expect(copied.takeSync(u8)).toEqual(some(2))
  })

  it("refuses what is no chunk or no codec", () => {
    expect(thrownBy(() => inbox().push("01"))._tag).toBe("DecodeError")
    expect(() => inbox().takeSync(undefined)).toThrow("expected a codec")
  })
})

describe("toReader", () => {
  test("pulls only when it must", function* () {
    let pulls = 0
    const reader = yield* toReader(Stream.tap(inChunks("01 02 03 04", 2), () => Effect.sync(() => pulls++)))
    const steps = [
      reader.read(bytes(0)),
      joined(reader.stream(0)),
      reader.atEnd,
      reader.read(u8),
      joined(reader.stream(1))
    ]
    expect(yield* Effect.forEach(steps, (step) => Effect.map(step, () => pulls))).toEqual([0, 0, 1, 1, 1])
  })

  test("loses no bytes to a timeout, also where the pull cannot be taken up again", function* () {
    let release
    const gate = new Promise((resolve) => (release = resolve))
    const slow = Stream.mapEffect(inChunks("01 02 03"), (chunk) =>
      chunk[0] === 2 ? Effect.promise(() => gate.then(() => chunk)) : Effect.succeed(chunk)
    )
    const reader = yield* toReader(slow)
    for (const codec of [u16, uint(24)]) expect(yield* Effect.timeoutOption(reader.read(codec), 5)).toEqual(none())
    release()
    expect(yield* joined(reader.rest)).toBe("01 02 03")
  })

  test("serves fibers in the order in which they ask", function* () {
    const { reader, send } = yield* live
    const fibers = []
    for (const step of [reader.read(u16), reader.read(u8), joined(reader.stream(2)), reader.read(u8), reader.read(u8)])
      fibers.push(yield* start(step))
    yield* Fiber.interrupt(fibers.splice(3, 1)[0])
    for (const byte of ["01", "02", "03", "04", "05", "06"]) yield* Effect.andThen(send(byte), Effect.yieldNow)
    expect(yield* Fiber.joinAll(fibers)).toEqual([0x0102, 3, "04 05", 6])
  })

  test("gives each frame to one of many fibers, though reads are interrupted", function* () {
    const numbers = Array.from({ length: 300 }, (_, k) => k)
    const reader = yield* toReader(inChunks(toHex(Codec.encodeSync(array(u16))(numbers)), 3))
    const got = []
    const impatient = Effect.race(
      Effect.map(reader.read(u16), (n) => got.push(n)),
      Effect.andThen(Effect.yieldNow, Effect.yieldNow)
    )
    const drain = Effect.ignore(Effect.repeat(impatient, { until: () => got.length === 300 }))
    yield* Effect.all([drain, drain, drain], { concurrency: "unbounded" })
    expect(got).toEqual(numbers)
  })

  test("gives the frames before a failure of the stream, and then keeps failing", function* () {
    const reader = yield* toReader(Stream.concat(inChunks("01 02"), Stream.fail("reset")))
    expect(yield* Effect.flip(reader.read(uint(24)))).toBe("reset")
    expect(yield* reader.read(u16)).toBe(258)
    expect([yield* Effect.flip(reader.atEnd), yield* Effect.flip(joined(reader.rest))]).toEqual(["reset", "reset"])
  })

  test("takes zeros at the end of a packed stream for padding", function* () {
    const reader = yield* toReader(inChunks("ab c0"), { framing: "packed" })
    expect([yield* reader.read(uint(12)), yield* reader.atEnd]).toEqual([0xabc, true])
  })

  test("has a typed error for a bad length or chunk", function* () {
    const reader = yield* toReader(Stream.make("01"))
    expect((yield* Effect.flip(joined(reader.stream(-1)))).message).toContain("a length of 0 or more, got -1")
    expect((yield* Effect.flip(reader.read(u8))).message).toContain("expected a chunk of bytes")
  })

  test("serves a finalizer of its scope, and nobody after that", function* () {
    let last
    const reader = yield* toReader(Stream.concat(inChunks("01"), inChunks("02 03"))).pipe(
      Effect.tap((opened) => Effect.addFinalizer(() => Effect.map(opened.read(u16), (value) => (last = value)))),
      Effect.scoped
    )
    expect(last).toBe(258)
    expect(() => Effect.runSync(reader.read(u8))).toThrow("used after its scope has closed")
  })

  test("ends the stream, and a read that waits, with its scope", function* () {
    let isClosed = false
    const silent = Stream.ensuring(
      Stream.never,
      Effect.sync(() => (isClosed = true))
    )
    const waiting = yield* Effect.scoped(Effect.flatMap(toReader(silent), (reader) => start(reader.read(u8))))
    expect([(yield* Fiber.await(waiting))._tag, isClosed]).toEqual(["Failure", true])
  })
})

it("bundles readers and lists only for those who use them", () => {
  const modulesFor = (name) => {
    const stdin = { contents: `export { ${name} } from "./src/integrations/stream.ts"`, resolveDir: "." }
    const { metafile } = buildSync({ stdin, bundle: true, format: "esm", write: false, metafile: true })
    return Object.entries(Object.values(metafile.outputs)[0].inputs)
      .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
      .flatMap(([path]) => /\/(Backlog|Connection|IncomingItems|Semaphore|Stream)\.[jt]s$/.exec(path)?.[1] ?? [])
  }
  expect(["parser", "inbox", "items"].map(modulesFor)).toEqual([[], ["Backlog"], ["IncomingItems"]])
})
