// Runs each codec through every runner, and compares the outcomes with the interpreter's.
import * as Effect from "effect/Effect"
import * as C from "effect-bitcodec"
import { decodeSource } from "effect-bitcodec/source"
import { encodeTransform, parser } from "effect-bitcodec/stream"
import * as codecs from "./codecs.mjs"

const at = { x: 1, y: -2 }
const leaf = (id) => ({ id, children: [] })
const step = (last) => ({ a: at, b: at, c: at, last })
const archive = Uint8Array.of(2, 0x21, 5, 0x02, 7, 1, 0x61, 2, 0x62, 0x63)

export const samples = {
  Header: [codecs.Header, { version: 4, flags: 300, ok: true, length: 20 }],
  Tree: [codecs.Tree, { id: 1, children: [{ id: 2, children: [leaf(3), leaf(4)] }, leaf(5)] }],
  Nested: [codecs.Nested, { left: { text: "a" }, right: { left: { text: "b" }, right: { text: "c" } } }],
  Wide: [codecs.Wide, { _tag: "C39", ...Object.fromEntries(Array.from({ length: 12 }, (_, k) => [`f${k}`, k])) }],
  Path: [codecs.Path, { steps: [step(false), step(false), step(true)] }],
  Packed: [
    codecs.Packed,
    {
      flag: 5,
      inner: at,
      low: [
        { a: 1, b: 9 },
        { a: 7, b: 0 }
      ]
    }
  ],
  Table: [codecs.Table, ["a", "bc"].map((text) => ({ name: { text }, body: { get: () => at } }))],
  Sample: [codecs.Sample(12), { n: 0xabc, at }],
  Chosen: [codecs.Chosen, { kind: 1, body: { text: "hi" } }],
  Long: [codecs.Long, Array.from({ length: 8 }, (_, id) => ({ id, data: new Uint8Array(200_000) }))],
  Named: [codecs.Named, Object.fromEntries(codecs.names.map((name) => [name, name]))],
  Archive: [codecs.Archive, C.decodeSync(codecs.Archive, { compile: false })(archive)]
}

const shown = (value) =>
  JSON.stringify(value, (_, member) => {
    if (member instanceof Uint8Array) return member.length > 1000 ? member.length : [...member]
    return member instanceof Error ? member.message : typeof member?.get === "function" ? member.get() : member
  })

const outcomeOf = async (run) => {
  try {
    return shown(await run())
  } catch (error) {
    if (error._tag === "DecodeError" || error._tag === "EncodeError") return error.message
    throw error
  }
}

/** Each makes its runner at once, and gives a function that uses it. */
const runsOf = (codec, value, bytes, options) => {
  const using = (make, use) => {
    const runner = make(codec, options)
    return () => use(runner)
  }
  const onCursor = (bitOrder, gap) => {
    const [read, write] = [C.read(codec, options), C.write(codec, options)]
    return () => {
      const writer = new C.BitWriter({ bitOrder })
      writer.writeBits(0, gap)
      write(writer, value)
      const reader = new C.BitReader(writer.toBytes(), { bitOrder })
      reader.readBits(gap)
      return [writer.toBytes(), read(reader)]
    }
  }
  const inPieces = (size) => () => {
    const frames = parser(codec, options)
    const values = []
    for (let k = 0; k < bytes.length; k += size) values.push(...frames.feedSync(bytes.subarray(k, k + size)))
    return [...values, ...frames.endSync()]
  }
  const cursors = ["msb", "lsb"].flatMap((order) =>
    [0, 3].map((gap) => [`cursor, ${order}, ${gap}`, onCursor(order, gap)])
  )
  return {
    decodeSync: using(C.decodeSync, (decode) => decode(bytes)),
    "decodeSync, cut off": using(C.decodeSync, (decode) => decode(bytes.subarray(0, -1))),
    "decodeSync, with more": using(C.decodeSync, (decode) => decode(Uint8Array.of(...bytes.subarray(0, 500), 0))),
    decodeResult: using(C.decodeResult, (decode) => decode(bytes)),
    decodeEffect: using(C.decodeEffect, (decode) => Effect.runSync(decode(bytes))),
    encodeSync: using(C.encodeSync, (encode) => encode(value)),
    "encodeSync, of null": using(C.encodeSync, (encode) => encode(null)),
    encodeResult: using(C.encodeResult, (encode) => encode(value)),
    encodeEffect: using(C.encodeEffect, (encode) => Effect.runSync(encode(value))),
    encodeInto: using(C.encodeInto, (encode) => {
      const buffer = new Uint8Array(bytes.length + 1)
      return [encode(value, buffer, 1), buffer]
    }),
    bitLength: using(C.bitLength, (measure) => measure(value)),
    ...Object.fromEntries(cursors),
    parser: inPieces(bytes.length),
    "parser, in pieces": inPieces(Math.ceil(bytes.length / 30)),
    encodeTransform: async () => {
      const { readable, writable } = encodeTransform(codec, options)
      const writer = writable.getWriter()
      const [chunk] = await Promise.all([readable.getReader().read(), writer.write(value)])
      return chunk.value
    },
    decodeSource: using(decodeSource, (decode) => {
      const source = { size: bytes.length, read: (offset, length) => bytes.slice(offset, offset + length) }
      return Effect.runPromise(Effect.result(decode(source))).then(
        ({ success, failure }) => failure?.message ?? success
      )
    })
  }
}

/** More than a runner needs to get hot, in the units of `tiering.ts`. */
const HOT = 300_000
const warmed = ["decodeSync", "encodeSync", "encodeInto", "cursor, lsb, 3"]

/**
 * Makes the runners, as a program does while it starts. The result runs them, and lists those that disagree. The `tiered`
 * samples also run with the default options, until they are hot.
 */
export const start = ({ names = Object.keys(samples), variants = eager, tiered = [] }) => {
  const rows = names.flatMap((name) =>
    [...(tiered.includes(name) ? [{}] : []), ...variants].map((options) => {
      const [codec, value] = samples[name]
      const bytes = C.encodeSync(codec, { compile: false })(value)
      const [runs, expected] = [options, { ...options, compile: false }].map((given) =>
        runsOf(codec, value, bytes, given)
      )
      return { name, runs, expected, calls: options.compile ? 0 : HOT / (16 + bytes.length) }
    })
  )
  return async () => {
    const wrong = []
    for (const { name, runs, expected, calls } of rows) {
      for (const [runner, run] of Object.entries(runs)) {
        const right = await outcomeOf(expected[runner])
        if (warmed.includes(runner))
          await outcomeOf(() => {
            for (let call = 0; call < calls; call++) run()
          })
        const outcome = await outcomeOf(run)
        if (outcome !== right) wrong.push(`${name}, ${runner}: ${outcome} is not ${right}`.slice(0, 300))
      }
    }
    return wrong
  }
}

const eager = [{ compile: true }, { compile: true, trailing: "ignore", limits: { maxArrayLength: 99, maxDepth: 9 } }]
