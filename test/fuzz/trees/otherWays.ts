// The other ways to run a codec must agree with `encodeSync` and `decodeSync`.
import * as Arbitrary from "effect/Arbitrary"
import * as Effect from "effect/Effect"
import { demand, limits, outcomeOf, split, succeeded } from "./outcomes.js"
import { forced, same } from "./values.js"

const optionsFrom = (random) => ({ compile: random.bool(), limits })

/** Each gets a value that encodes, its bytes, and what they decode as. */
export const waysToEncode = {
  bitLength: ({ C }, codec, { value, bytes }) => {
    const bits = outcomeOf(() => C.bitLength(codec)(value))
    demand(Math.ceil(bits.value / 8) === bytes.length, "bitLength is that of the bytes", { value, bytes, bits })
  },
  encodeInto: ({ C }, codec, { value, bytes }, random) => {
    const [offset, spare] = [random.int(0, 3), random.pick([-1, 0, 0, 1, 20])]
    const buffer = new Uint8Array(offset + Math.max(bytes.length + spare, 0)).fill(0xa5)
    const expected = buffer.slice()
    const written = outcomeOf(() => C.encodeInto(codec, optionsFrom(random))(value, buffer, offset))
    const facts = { value, bytes, offset, buffer, written }
    if (offset + bytes.length > buffer.length) return demand(written.error, "encodeInto refuses a short buffer", facts)
    expected.set(bytes, offset)
    demand(written.value === bytes.length && same(buffer, expected), "encodeInto writes the bytes and no others", facts)
  },
  // The lazy values in it have not been read, so the encoder may copy their bytes.
  moved: ({ C }, codec, { bytes, read: expected }, random) => {
    const [shift, order] = [random.pick([1, 4, 8, 24]), random.pick(["msbFirst", "lsbFirst"])]
    const moved = C[order](C.sequence([C.padding(shift), codec]))
    const encoded = outcomeOf(() => C.encodeSync(moved, optionsFrom(random))([C.decodeSync(codec)(bytes)]))
    demand(!encoded.thrown, "a moved value fails with a typed error", { bytes, shift, order, encoded })
    if (encoded.error) return
    const read = outcomeOf(() => forced(C.decodeSync(moved)(encoded.value)[0]))
    demand(same(read, expected), "a moved value reads back", { bytes, shift, order, encoded, read, expected })
  },
  cursor: ({ C }, codec, { value, read: expected, looksPastEnd }, random) => {
    const [offset, bitOrder, chunks] = [random.int(0, 17), random.pick(["msb", "lsb"]), []]
    const sink = random.bool() ? (chunk) => void chunks.push(...chunk) : undefined
    const writer = new C.BitWriter({ bitOrder, capacity: 2, ...(sink && { sink }) })
    writer.writeBits(2 ** offset - 1, offset)
    const written = outcomeOf(() => (C.write(codec, optionsFrom(random))(writer, value), writer.end()))
    const facts = { value, offset, bitOrder, sink: Boolean(sink), written }
    demand(!written.thrown, "a cursor fails with a typed error", facts)
    if (written.error) return
    const bytes = sink ? Uint8Array.from(chunks) : writer.toBytes()
    const reader = new C.BitReader(bytes, { bitOrder })
    demand(reader.readBits(offset) === 2 ** offset - 1, "a cursor keeps what came before", { ...facts, bytes })
    const read = outcomeOf(() => forced(C.read(codec, optionsFrom(random))(reader)))
    // The caller may write more, so what looks past the value cannot be checked.
    if (looksPastEnd && !read.thrown) return
    demand(same(read, expected), "what a cursor writes reads back", { ...facts, bytes, read })
  }
}

const PAGE = 8192

/** The same bytes in a region that starts just before the end of a source's first page, or else as they are. */
export const acrossPages = (C, inner, data, random) => {
  const skipped = random.int(0, 3) ? PAGE - random.int(0, Math.min(data.length, PAGE)) : 0
  const codec = skipped ? C.sequence([C.padding(8 * skipped), C.sized("rest", inner)]) : inner
  const bytes = new Uint8Array(skipped + data.length)
  bytes.set(data, skipped)
  const read = outcomeOf(() => forced(C.decodeSync(codec, { limits })(bytes)))
  return { codec, bytes, read, facts: { skipped, read } }
}

// A lazy value with a damaged length runs into whatever has arrived, so it may find too much or too little.
const gist = ({ error, ...rest }) =>
  error ? { error: { tag: error.tag === "TrailingData" ? "UnexpectedEnd" : error.tag, path: error.path } } : rest

/** Each gets any bytes, and what they decode as. */
export const waysToDecode = {
  inspect: ({ Inspect }, codec, { bytes, read, mayBeLazy, chooses }, random) => {
    const seen = outcomeOf(() => {
      const inspection = Inspect.inspect(codec, { limits, maxItems: random.pick([1, 100]) })(bytes)
      Inspect.toText(inspection)
      if (inspection.error) throw inspection.error
      return forced(inspection.value)
    })
    // It reads a lazy value at once, so of two faults it may meet the earlier.
    if (mayBeLazy && seen.error?.bitOffset < read.error?.bitOffset) return
    // For the same reason another alternative may get furthest.
    if (mayBeLazy && chooses && seen.error && read.error) return
    demand(same(seen, read), "the inspector agrees", { bytes, read, seen })
  },
  chunks: ({ Streams }, codec, { bytes }, random) => {
    const parse = (chunks, options) => {
      const [values, skipped] = [[], []]
      const onSkip = ({ offset, length }) => skipped.push([offset, length])
      const end = outcomeOf(() => {
        const parser = Streams.parser(codec, { ...optionsFrom(random), ...(options.resync && { ...options, onSkip }) })
        for (const chunk of chunks) values.push(...parser.feedSync(chunk))
        values.push(...parser.endSync())
        parser.endSync()
      })
      return { values: gist(outcomeOf(() => forced(values))), skipped, end: gist(end) }
    }
    const options = { resync: random.bool() }
    const chunks = split(random, bytes)
    const [whole, parts] = [parse([bytes], options), parse(chunks, options)]
    const facts = { chunks, options, whole, parts }
    demand(!whole.end.thrown, "a parser fails with a typed error", facts)
    if ([whole, parts].some(({ end }) => end.error?.tag === "LimitExceeded")) return
    demand(same(whole, parts), "the chunks do not change the outcome", facts)
  },
  source: ({ C, Sources }, codec, { bytes }, random) => {
    const placed = acrossPages(C, codec, bytes, random)
    const source = { size: placed.bytes.length, read: (at, length) => placed.bytes.slice(at, at + length) }
    const decode = Sources.decodeSource(placed.codec, optionsFrom(random))
    const fetched = outcomeOf(() => forced(Effect.runSync(decode(source))))
    demand(same(fetched, placed.read), "a source decodes as its bytes do", { bytes, ...placed.facts, fetched })
  }
}

/** Each gets the codec's runners. */
export const waysToWalk = {
  describe: ({ Inspect }, codec) => {
    const described = outcomeOf(() => Inspect.describe(codec))
    demand(typeof described.value === "string", "describe takes any codec", described)
  },
  arbitrary: ({ Arbitraries }, codec, run, random) => {
    const samples = outcomeOf(() =>
      Effect.runSync(Arbitrary.sampleEffect(Arbitraries.arbitrary(codec), { count: 2, seed: random.int(0, 2 ** 30) }))
    )
    if (!succeeded(samples))
      return demand(!/^(Type|Range|Reference)Error/.test(samples.thrown), "arbitrary gives values or a reason", samples)
    for (const value of samples.value) {
      const encoded = run.encode(value)
      const read = succeeded(encoded) ? run.decode(encoded.value) : encoded
      if (read.error?.tag === "LimitExceeded") continue
      demand(same(read, { value: forced(value) }), "an arbitrary value reads back as it is", { value, encoded, read })
    }
  }
}
