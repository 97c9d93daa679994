// Runs unchanged on every runtime, against the installed package. It throws if anything is wrong.
import * as Arbitrary from "effect/Arbitrary"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import * as Stream from "effect/Stream"
import * as C from "effect-bitcodec"
import { arbitrary } from "effect-bitcodec/arbitrary"
import { inspect } from "effect-bitcodec/inspect"
import { generate } from "effect-bitcodec/ksy"
import { toSchema } from "effect-bitcodec/schema"
import { decodeSource, load } from "effect-bitcodec/source"
import { decode, decodeTransform, encodeTransform, parser } from "effect-bitcodec/stream"
import { toCodec } from "effect-bitcodec/vlcdef"

const same = (actual, expected) => {
  if (JSON.stringify(actual) !== JSON.stringify(expected))
    throw new Error(`${JSON.stringify(actual)} is not ${JSON.stringify(expected)}`)
}

// Counts the library's attempts to generate code. Bun rewrites `new Function` to a plain call.
let attempts = 0
const Original = Function
const counted = (args) => (attempts++, new Original(...args))
globalThis.Function = new Proxy(Original, {
  construct: (_, args) => counted(args),
  apply: (_, __, args) => counted(args)
})

const Message = C.struct({ length: C.derived(C.uint(5)), kind: toCodec("0 0\n1 101"), ratio: C.float(16) }).pipe(
  C.extend(({ length }) => ({
    text: C.string(length),
    samples: C.lsbFirst(C.array(C.uint(12), 2)),
    sum: C.checksummed(C.string(9), { sum: C.uint(32), algorithm: C.crc32 })
  }))
)
const value = { kind: 1, ratio: 1.5, text: "né", samples: [0xabc, 0xdef], sum: "123456789" }
const bytes = Uint8Array.of(
  0x1d,
  0x3e,
  0,
  0x6e,
  0xc3,
  0xa9,
  0xbc,
  0xfa,
  0xde,
  ...new TextEncoder().encode("123456789"),
  0xcb,
  0xf4,
  0x39,
  0x26
)

const name = C.string(3, { pad: 0, encoding: C.charset("windows-1252") })
const Directory = C.struct({
  names: C.array(C.pointer(C.uint(8), name, { share: true, align: 4, none: 0 }), 3),
  level: C.trailer(C.scaled(C.uint(8), { factor: 0.1 }))
})
const directory = { names: [Option.some("€5"), Option.none(), Option.some("€5")], level: 0.3 }
const directoryBytes = Uint8Array.of(4, 0, 4, 0, 0x80, 0x35, 0, 3)

for (const options of [undefined, { compile: true }, { compile: false }]) {
  same(C.encodeSync(Directory, options)(directory), directoryBytes)
  same(C.decodeSync(Directory, options)(directoryBytes), directory)
  same(C.encodeSync(Message, options)(value), bytes)
  same(C.decodeSync(Message, options)(bytes), value)
  same(
    C.decodeResult(Message, options)(bytes.subarray(0, 4)).failure.message,
    "text at byte 3, bit 0: unexpected end: needs 3 bytes, 1 left"
  )
}
globalThis.Function = Original

const Endless = C.suspend(() => Endless)
same(C.decodeResult(Endless)(bytes).failure.reason.limit, "maxDepth")
same(C.decodeResult(C.string())(new Uint8Array(40).fill(0xff)).failure.reason._tag, "InvalidValue")
same(
  await Effect.runPromise(
    Stream.runCollect(decode(Message)(Stream.fromIterable([...bytes].map((byte) => Uint8Array.of(byte)))))
  ),
  [value]
)
same(parser(Message, { resync: true }).feedSync(Uint8Array.of(0, ...bytes, ...bytes)), [value, value])

const chunks = []
await new Blob([bytes.subarray(0, 5), bytes.subarray(5), bytes])
  .stream()
  .pipeThrough(decodeTransform(Message))
  .pipeThrough(encodeTransform(Message))
  .pipeTo(new WritableStream({ write: (chunk) => void chunks.push(...chunk) }))
same(chunks, [...bytes, ...bytes])

const Far = C.pointer(C.uint(32), C.lazy(C.sized(bytes.length, Message)))
const blob = new Blob([Uint8Array.of(0, 1, 0, 4), new Uint8Array(65_536), bytes])
same(await Effect.runPromise(Effect.flatMap(decodeSource(Far)(blob), load)), value)

same(C.encodeSync(C.string({ encoding: C.charset("shift_jis") }))("日本"), Uint8Array.of(0x93, 0xfa, 0x96, 0x7b))
same(generate("{ meta: { id: dot }, seq: [{ id: pos_x, type: u1 }] }").modules[0].code.includes("posX: number"), true)
same(Schema.decodeSync(toSchema(Message))(bytes), value)
same(inspect(Message)(bytes.subarray(1)).error instanceof C.DecodeError, true)
same(Effect.runSync(Arbitrary.sampleEffect(arbitrary(C.ranged(3, 3)), { count: 2 })), [3, 3])

console.log(attempts > 1 ? "passed, compiled" : `passed, interpreted after ${attempts} attempt`)
