// CBOR (RFC 8949), as plain JavaScript values. `oneOf` encodes with the first form that holds a value, so each list of forms
// runs from the shortest to the longest.
import * as Codec from "effect-bitcodec"
import { dictionary, isInteger, literal, marked, narrowed, safeAsNumber, toDictionary } from "../common/plainValues.js"
import { fromTag, isTagged, Simple, toTag, type Value } from "./value.js"

export { Simple, Tag, type Value } from "./value.js"

const { array, bigUint, float, oneOf, ranged, transform, uint } = Codec

const [UNSIGNED, NEGATIVE, BYTES, TEXT, ARRAY, MAP, TAG, OTHER] = [0, 1, 2, 3, 4, 5, 6, 7]

/** An item starts with three bits of major type and five of additional information. */
const after = <A>(major: number, information: number, codec: Codec.Codec<A>): Codec.Codec<A> =>
  marked((major << 5) | information, codec)

/** A head has its argument in those five bits, or in the 1, 2 or 4 bytes that follow. */
const shortHeads = (major: number, meaning = (argument: Codec.Codec<number>) => argument) => [
  marked(major, meaning(ranged(0, 23)), 3),
  after(major, 24, meaning(uint(8))),
  after(major, 25, meaning(uint(16))),
  after(major, 26, meaning(uint(32)))
]

/** Those forms, and the one of 8 bytes. */
const head = <N>(major: number, long: Codec.Codec<N>): Codec.Codec<number | N> =>
  oneOf([...shortHeads(major), after(major, 27, long)])

const Uint64 = safeAsNumber(bigUint(64))

const negative = (argument: Codec.Codec<number>): Codec.Codec<number> =>
  transform(argument, { decode: (n) => -1 - n, encode: (n) => -1 - n, is: Number.isSafeInteger })

const Negative64 = transform(bigUint(64), {
  decode: (n) => narrowed(-1n - n),
  encode: (n) => -1n - BigInt(n),
  is: isInteger
})

/** One that rounds here is more than any input has. */
const LongLength = transform(bigUint(64), { decode: Number, encode: BigInt })

const length = (major: number): Codec.Codec<number> => head(major, LongLength)

/** It leaves integers to their own forms, and `fround` rules out most other numbers at less cost than a trial. */
const Half = transform(float(16), {
  decode: (n) => n,
  encode: (n) => n,
  is: (n) => typeof n === "number" && (Number.isInteger(n) ? Object.is(n, -0) : Object.is(Math.fround(n), n))
})

const simple = (codec: Codec.Codec<number>): Codec.Codec<Simple> =>
  transform(codec, {
    decode: (n) => new Simple(n),
    encode: ({ value }) => value,
    is: (value) => value instanceof Simple
  })

/** Parts up to a "break". A definite length is the preferred form, so no value is encoded like this. */
const indefinite = <A, B>(major: number, part: Codec.Codec<A>, join: (parts: Array<A>) => B): Codec.Codec<B> =>
  transform(after(major, 31, Codec.terminated(part, Codec.magic([0xff]))), {
    decode: join,
    encode: () => [],
    is: () => false
  })

const concat = (chunks: Array<Uint8Array>): Uint8Array => {
  const all = new Uint8Array(chunks.reduce((sum, chunk) => sum + chunk.length, 0))
  for (let k = 0, offset = 0; k < chunks.length; offset += chunks[k++].length) all.set(chunks[k], offset)
  return all
}

const Item = Codec.suspend(() => Cbor)
const Text = Codec.string(length(TEXT))
const Bytes = Codec.bytes(length(BYTES))

export const Cbor: Codec.Codec<Value> = oneOf([
  Text,
  // Before the integers, which would take -0 as 0.
  after(OTHER, 25, Half),
  ...shortHeads(UNSIGNED),
  ...shortHeads(NEGATIVE, negative),
  after(UNSIGNED, 27, Uint64),
  after(NEGATIVE, 27, Negative64),
  after(OTHER, 26, float(32)),
  after(OTHER, 27, float(64)),
  array(Item, length(ARRAY)),
  dictionary(Item, length(MAP)),
  marked(0xf4 >> 1, Codec.bool, 7),
  literal(0xf6, null),
  literal(0xf7, undefined),
  Bytes,
  transform(Codec.struct({ tag: head(TAG, Uint64), value: Item }), {
    decode: fromTag,
    encode: toTag,
    is: isTagged
  }),
  marked(OTHER, simple(ranged(0, 19)), 3),
  after(OTHER, 24, simple(Codec.refine(uint(8), (n) => n >= 32, "a simple value below 32 has no form of two bytes"))),
  indefinite(BYTES, Bytes, concat),
  indefinite(TEXT, Text, (chunks) => chunks.join("")),
  indefinite(ARRAY, Item, (items) => items),
  indefinite(MAP, Codec.sequence([Item, Item]), (pairs) => toDictionary(pairs.flat()))
])
