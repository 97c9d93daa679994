// Compiled against the packed declarations. It pins the inferred types and the signatures, and is never run.
import type * as Arbitrary from "effect/Arbitrary"
import * as Channel from "effect/Channel"
import type * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import * as Result from "effect/Result"
import * as Schema from "effect/Schema"
import * as Stream from "effect/Stream"
import * as C from "effect-bitcodec"
import { arbitrary } from "effect-bitcodec/arbitrary"
import { inspect, type Inspection } from "effect-bitcodec/inspect"
import { toSchema, withSchema } from "effect-bitcodec/schema"
import * as CodecStream from "effect-bitcodec/stream"
import { toCodec } from "effect-bitcodec/vlcdef"

// This tells a plain object from an intersection, and any from everything else.
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
declare const is: <Expected>() => <Actual>(
  actual: Actual,
  ...same: Same<Actual, Expected> extends true ? [] : [never]
) => void

const u8 = C.uint(8)
const bytes = new Uint8Array()

export const Player = C.struct({
  id: C.varint,
  mark: C.magic("P"),
  team: C.enumeration(C.uint(2), { red: 0, blue: 1 }),
  position: C.sequence([C.float(32), C.padding(1), C.bigInt(9), C.bool]),
  items: C.array(C.uint(10), C.uint(4))
})
type Player = { id: number; team: "red" | "blue"; position: [number, bigint, boolean]; items: Array<number> }
is<Player>()(Player.Type)

export const Message = C.struct({ length: C.derived(C.uint(15)), hasId: C.bool }).pipe(
  C.extend(({ length, hasId }) => ({
    id: C.optional(C.uint(16), hasId),
    payload: C.bytes(length),
    depth: C.when(hasId, u8, 8),
    extra: C.when(hasId, u8)
  })),
  C.annotate({ title: "message" }),
  C.extend(({ depth }) => ({
    rule: C.ensure(
      C.compute([depth], (n) => n > 0),
      "zero"
    )
  }))
)
is<{ hasId: boolean; id: Option.Option<number>; payload: Uint8Array; depth: number; extra: number | undefined }>()(
  Message.Type
)

export const Shape = C.union(
  u8,
  { Dot: [0, C.padding(0)], Circle: [1, C.struct({ r: u8 })] },
  { fallback: C.struct({ data: C.bytes() }) }
)
is<{ _tag: "Dot" } | { _tag: "Circle"; r: number } | { _tag: "Unknown"; tag: number; data: Uint8Array }>()(Shape.Type)

is<"a" | 2>()(
  C.vlc([
    ["a", "0"],
    [2, "1"]
  ]).Type
)
is<"a" | "b">()(
  C.vlc(
    C.huffmanTable([
      ["a", 1],
      ["b", 1]
    ])
  ).Type
)
is<Uint16Array>()(C.typedArray(Uint16Array, u8).Type)
is<Int32Array>()(C.arrayUntil(u8, (n) => n === 0, { into: Int32Array }).Type)
is<Array<number>>()(
  C.loop({
    initial: 8,
    item: (width) => C.uint(width),
    next: (width, item) => width + item,
    done: (width) => width > 9
  }).Type
)
is<bigint>()(C.zigzag(C.bigVarint).Type)
is<string>()(u8.pipe(C.transform({ decode: (n) => `${n}`, encode: (text) => text.length })).Type)
is<string>()(C.transformOrFail(u8, { decode: (n) => Result.succeed(`${n}`), encode: (text) => Result.fail(text) }).Type)
is<1 | 2>()(C.refine(u8, (n): n is 1 | 2 => n < 3, "").Type)
is<{ n: number }>()(C.checksummed((sum) => C.struct({ n: u8, sum }), { sum: C.uint(32), algorithm: C.crc32 }).Type)
is<number>()(toCodec("").Type)

is<Player>()(C.decodeSync(Player)(bytes.buffer))
is<Result.Result<Player, C.DecodeError>>()(C.decodeResult(Player)(bytes))
is<Effect.Effect<Player, C.DecodeError>>()(C.decodeEffect(Player)(bytes))
is<Effect.Effect<Uint8Array<ArrayBuffer>, C.EncodeError>>()(C.encodeEffect(u8)(1))
is<Player>()(C.read(Player)(new C.BitReader(bytes)))
is<Stream.Stream<Player, C.DecodeError>>()(Stream.make(bytes as Uint8Array).pipe(CodecStream.decode(Player)))
const Cells = C.struct({ cells: C.array(u8, u8), fill: C.withDefault(u8, 0) })
type Cells = typeof Cells.Type
type Bytes = readonly [Uint8Array, ...Array<Uint8Array>]
const cells = { cells: [1, 2] } as const
const echo = Channel.identity<Bytes, C.EncodeError, unknown>()
is<Stream.Stream<Uint8Array, C.EncodeError>>()(Stream.make(cells).pipe(CodecStream.encode(Cells)))
Stream.pipeThroughChannel(Stream.make(cells), CodecStream.encodeChannel(Cells))
Stream.pipeThroughChannel(Stream.make(cells), echo.pipe(CodecStream.duplex({ send: Cells, receive: u8 })))
Stream.make(cells).pipe(CodecStream.encodeWithHeader(Cells, cells, ({ fill }) => (is<number>()(fill), Cells)))
void CodecStream.encodeTransform(Cells).writable.getWriter().write(cells)
// @ts-expect-error: a field with no default is missing
Stream.make({ fill: 1 }).pipe(CodecStream.encode(Cells))
// The types that the encoders had before they took an Encodable.
export const exactly = <A>(codec: C.Codec<A>, header: A) => {
  type Encode = <E, R>(self: Stream.Stream<A, E, R>) => Stream.Stream<Uint8Array, E | C.EncodeError, R>
  type Values = readonly [A, ...Array<A>]
  CodecStream.encode<A>(codec) satisfies Encode
  CodecStream.encodeWithHeader<A, A>(codec, header, () => codec) satisfies Encode
  CodecStream.encodeChannel<A, "e", 1>(codec) satisfies Channel.Channel<Bytes, "e" | C.EncodeError, 1, Values, "e", 1>
  const both = echo.pipe(CodecStream.duplex<A, A>({ send: codec, receive: codec }))
  both satisfies Channel.Channel<Values, C.EncodeError | C.DecodeError, unknown, Values, C.EncodeError>
  CodecStream.encodeTransform(codec) satisfies TransformStream<A, Uint8Array>
  new ReadableStream<A>().pipeThrough(CodecStream.encodeTransform<A>(codec))
}
export const cellStream: TransformStream<Cells, Uint8Array> = CodecStream.encodeTransform(Cells)
is<Schema.Codec<Player, Uint8Array>>()(toSchema(Player))
is<Arbitrary.Arbitrary<Player>>()(arbitrary(Player))
is<Inspection<Player>>()(inspect(Player)(bytes))
const Port = Schema.Number.pipe(Schema.brand("Port"))
is<typeof Port.Type>()(u8.pipe(withSchema(Port)).Type)

// @ts-expect-error: the check itself can fail
is<number>()(C.bool.Type)
// @ts-expect-error: a field is missing
C.encodeSync(Player)({ id: 1 })
// @ts-expect-error: a derived field is not in the value
void Message.Type.length
// @ts-expect-error: no such name
C.encodeSync(C.enumeration(u8, { red: 0 }))("green")
// @ts-expect-error: a size is a number
C.bytes(C.bool)
// @ts-expect-error: a flag is a boolean
C.extend(C.struct({ n: u8 }), ({ n }) => ({ x: C.optional(u8, n) }))
// @ts-expect-error: a Ref is not its value
C.extend(C.struct({ n: u8 }), ({ n }) => ({ x: C.bytes(n * 2) }))
// @ts-expect-error: no such field
C.extend(C.struct({ n: u8 }), ({ m }) => ({ x: C.bytes(m) }))
// @ts-expect-error: only a struct can be extended
C.extend(C.array(u8), () => ({}))
// @ts-expect-error: derived is only for a struct's field
C.array(C.derived(u8))
// @ts-expect-error: the tag is of another type
C.union(u8, { A: ["a", C.struct({})] })
// @ts-expect-error: a case needs fields
C.union(u8, { A: [0, u8] })
// @ts-expect-error: no such float
C.float(24)
// @ts-expect-error: bigints do not go into this array
C.typedArray(Uint8Array, C.bigVarint)
// @ts-expect-error: the schema does not take numbers
withSchema(u8, Schema.String)
// @ts-expect-error: the cursor's state is not public
void new C.BitWriter().state
