import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import * as Codec from "effect-bitcodec"
import { inspect } from "effect-bitcodec/inspect"
import * as CodecStream from "effect-bitcodec/stream"
import { generate, parse, toCodec, VlcdefError } from "effect-bitcodec/vlcdef"
import assert from "node:assert/strict"
import { randomCodec } from "./codecs.js"
import { Model } from "./Model.js"
import { mutate, randomFrom } from "./random.js"

const errorOutcome = (error) => {
  assert(error instanceof Codec.DecodeError || error instanceof Codec.EncodeError)
  return { error: { reason: error.reason, path: error.path, bitOffset: error.bitOffset, message: error.message } }
}
const outcome = (result) => (result._tag === "Success" ? { value: result.success } : errorOutcome(result.failure))

const onBothEngines = (runner, codec, input, options = {}) => {
  const [compiled, interpreted] = [true, false].map((compile) => outcome(runner(codec, { ...options, compile })(input)))
  assert.deepEqual(compiled, interpreted, "compiled and interpreted differ")
  return compiled
}

/** The values of a stream, and then its error if it has one. */
export const streamed = (codec, chunks, options = {}) => {
  const outcomes = []
  Stream.fromIterable(chunks).pipe(
    CodecStream.decode(codec, options),
    Stream.runForEach((value) => Effect.sync(() => outcomes.push({ value }))),
    Effect.catch((error) => Effect.sync(() => outcomes.push(errorOutcome(error)))),
    Effect.runSync
  )
  return outcomes
}

const split = (random, bytes) => {
  const most = Math.max(random.pick([1, 3, 20]), bytes.length >> 6)
  const chunks = []
  for (let at = 0; at < bytes.length; at += chunks.at(-1).length) chunks.push(bytes.slice(at, at + random.int(0, most)))
  return chunks
}

/** What must hold for any bytes. A `lossy` codec, such as a quaternion's, may write a value back as a nearby one. */
export const checkBytes = (random, codec, bytes, lossy = false) => {
  const decoded = onBothEngines(Codec.decodeResult, codec, bytes)
  const side = random.int(0, 3)
  if (side === 0 && bytes.length > 0) {
    const options = {
      compile: random.bool(),
      maxFrameSize: random.pick([undefined, undefined, random.int(1, bytes.length)])
    }
    const whole = streamed(codec, [bytes], options)
    assert.deepEqual(streamed(codec, split(random, bytes), options), whole, "the chunks change the outcome")
    const alone = onBothEngines(Codec.decodeResult, codec, bytes, { trailing: "ignore" })
    if (whole[0].error?.reason._tag !== "LimitExceeded") assert.deepEqual(whole[0], alone, "streamed and whole differ")
  } else if (side === 1) {
    const { value, error } = inspect(codec)(bytes)
    assert.deepEqual(error ? errorOutcome(error) : { value }, decoded, "the inspector differs")
  }
  if (decoded.error) return
  const encoded = onBothEngines(Codec.encodeResult, codec, decoded.value)
  assert.equal(encoded.error?.message, undefined, "what decodes must encode")
  if (lossy) return
  assert.deepEqual(
    outcome(Codec.decodeResult(codec, { compile: true })(encoded.value)),
    decoded,
    "the value does not come back"
  )
}

const junk = [
  undefined,
  null,
  -1,
  0.5,
  NaN,
  2 ** 53,
  256,
  "3",
  "\ud800",
  1n,
  -(2n ** 200n),
  true,
  [],
  {},
  new Uint8Array(3),
  Symbol("s")
]

/** A copy of `value` with one part replaced. */
const spoil = (random, value) => {
  const keys = typeof value === "object" && value !== null && !ArrayBuffer.isView(value) ? Object.keys(value) : []
  if (keys.length === 0 || random.int(0, 9) === 0) return random.pick(junk)
  const key = random.pick(keys)
  return Object.assign(Array.isArray(value) ? [...value] : Object.create(Object.getPrototypeOf(value)), value, {
    [key]: spoil(random, value[key])
  })
}

/** Writes at a cursor of each kind, after `offset` bits, and compares with the model. */
const checkCursor = (random, { codec, model }, value) => {
  const [offset, lsb, compile] = [random.int(0, 17), random.bool(), random.bool()]
  const expected = Model.region(lsb, (m) => (m.code("1".repeat(offset)), model(m, value)))
  const bitOrder = lsb ? "lsb" : "msb"
  const chunks = []
  const kind = random.pick([
    { capacity: 0 },
    { buffer: new Uint8Array(expected.length).fill(0xa5) },
    { capacity: 2, sink: (chunk) => chunks.push(...chunk) }
  ])
  const writer = new Codec.BitWriter({ bitOrder, ...kind })
  writer.writeBits(2 ** offset - 1, offset)
  Codec.write(codec, { compile })(writer, value)
  writer.end()
  assert.deepEqual(kind.sink ? Uint8Array.from(chunks) : writer.toBytes(), expected, "the cursor and the model differ")
  const reader = new Codec.BitReader(expected, { bitOrder })
  reader.seek(offset)
  assert.deepEqual(Codec.read(codec, { compile })(reader), value)
}

/** Builds the random codec of a seed, checks it and returns the number of inputs that it tried. */
export const checkRandomCodec = (seed, damaged = 6) => {
  const random = randomFrom(seed)
  const made = randomCodec(random, random.int(1, 4))
  const { codec } = made
  const { min, max } = Codec.sizeBounds(codec)
  for (let round = 0; round < 3; round++) {
    const value = made.value()
    const bytes = Model.region(false, (m) => made.model(m, value))
    assert.deepEqual(
      onBothEngines(Codec.encodeResult, codec, value),
      { value: bytes },
      "the encoder and the model differ"
    )
    assert.deepEqual(onBothEngines(Codec.decodeResult, codec, bytes), { value }, "the decoder and the model differ")
    const bits = Codec.bitLength(codec)(value)
    assert(
      Math.ceil(bits / 8) === bytes.length && bits >= min && bits <= max,
      `${bits} bits are outside ${min} to ${max}`
    )
    checkCursor(random, made, value)
    checkBytes(random, codec, bytes)
    onBothEngines(Codec.encodeResult, codec, spoil(random, value))
    for (let k = 0; k < damaged; k++)
      checkBytes(random, codec, k === 0 ? bytes.slice(0, random.int(0, bytes.length)) : mutate(random, bytes))
  }
  return 3 * (damaged + 2)
}

export const checkVlcdef = (bytes) => {
  let definition
  try {
    definition = parse(bytes)
  } catch (error) {
    assert(error instanceof VlcdefError && error.line >= 1 && error.column >= 1, error)
    return
  }
  const codec = toCodec(bytes)
  for (const [value, bits] of definition.table) assert.equal(Codec.bitLength(codec)(value), bits.length)
  assert.match(generate(definition), /static Decode/)
}
