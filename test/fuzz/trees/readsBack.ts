// What encodes reads back: alone, and as frames of a stream.
import { mutate, randomFrom } from "../random.js"
import { untidyKeys } from "./keys.js"
import { waysToDecode, waysToEncode, waysToWalk } from "./otherWays.js"
import { checkedRunnersOf, demand, outcomeOf, split, succeeded } from "./outcomes.js"
import { alike, evaluate, forced, same } from "./values.js"

/** The codec, or nothing if its definition is refused. A refusal is a plain `Error`, never a slip such as a TypeError. */
export const define = (made, library) => {
  try {
    return evaluate(made.source, library)
  } catch (error) {
    demand(error.constructor === Error, "a definition is refused with a reason", { thrown: String(error) })
    return undefined
  }
}

const keysFor = (made, random) => (made.basic || random.bool() ? undefined : untidyKeys(random.int(0, 2 ** 30)))

/** Values, each with whether a key has been added or left out. */
export const samplesOf = (made, random) =>
  [0, 0, 0, 0.05, 0.3].map((wild) => {
    const keys = keysFor(made, random)
    return { value: made.value({ random, wild, keys }), isUntidy: keys?.changes > 0 }
  })

export const valuesOf = (made, random) => samplesOf(made, random).map(({ value }) => value)

/** What `value` must read back as. Where a `oneOf` may take either alternative, the reading that is `read`, if any. */
export const expectedOf = (made, value, read?, refs = {}) => {
  let choices = 0
  const reading = (choose) => outcomeOf(() => forced(made.back(value, { ...refs, choose })))
  const first = reading(() => void choices++)
  if (choices === 0 || read === undefined || same(first, read)) return first
  const random = randomFrom(0)
  for (let tries = Math.min(16 * 2 ** choices, 4000); tries > 0; tries--)
    if (same(reading(random.bool), read)) return read
  return first
}

/** The same for the frames of a stream. */
export const expectedOfAll = (made, values, read) => ({
  value: values.map((value, k) => expectedOf(made, value, { value: read.value?.[k] }).value)
})

// Another encoder may have packed the same data more tightly, or laid it out so that what looks ahead sees other bytes.
const dependsOnLayout =
  /pointer|peek|upTo|terminated|C\.array\([^]*\)\)|loop|bytes\(\)|"rest"|optional|tunnel|align|trailer|oneOf|Unclaimed/

const checkDamage = (made, run, bytes, alsoTry) => {
  const decoded = run.decode(bytes)
  alsoTry(waysToDecode, {
    bytes,
    read: decoded,
    mayBeLazy: made.used.has("lazy"),
    chooses: made.source.includes("C.oneOf")
  })
  if (!succeeded(decoded)) return
  const again = run.reencode(bytes)
  if (!succeeded(again))
    return demand(dependsOnLayout.test(made.source), "what decodes encodes", { bytes, decoded, again })
  const read = run.decode(again.value)
  // What is alike to the usual value of a `when` comes back as that.
  const agree = made.used.has("flagForSpecial") ? alike : same
  demand(agree(read, decoded), "what was decoded reads back", { bytes, decoded, again: again.value, read })
}

const checkStream = (made, run, values, random) => {
  const encoded = run.encodeAll(values)
  if (!succeeded(encoded)) return
  const read = run.decodeAll(split(random, encoded.value))
  // An alternative that takes other bytes for its length waits for more than a frame may have.
  if (made.source.includes("C.oneOf") && read.error?.tag === "LimitExceeded") return
  const expected = expectedOfAll(made, values, read)
  demand(same(read, expected), "the frames of a stream read back", { values, bytes: encoded.value, read })
}

// These refuse some values for what they hold or for what lies around them.
const choosy =
  `sized roomy restArray restBytes restRegion tunnel tunnelByRef loop footer optionalAtEnd trailer searchedTrailer
  unclaimed line nextBit upTo peek view storedOffset arrayUntil terminated terminatedByValue rules refine charset
  paddedText openEnumeration sentinel sentinelOfAny oneOf unionOfUnion terminatedBySpecial sentinelOfSpecial
  whenWithSpecial refineOfKeys constantOfSpecial endsAtLook restMap oneOfByTest`.split(/\s+/)

/** An encoder that refuses too much would pass all the rest. Only a length or an offset may be too large here. */
const checkValid = (made, run, random, tally) => {
  if (made.basic || choosy.some((kind) => made.used.has(kind))) return
  tally("valid values")
  const value = made.value({ random, wild: 0, isValid: true, keys: keysFor(made, random) })
  const { error } = run.encode(value)
  // The width of a sum can move an offset that it covers.
  if (made.used.has("sumElsewhere") && error?.message.includes("do not settle")) return
  // The linker does not work out the items of an array.
  if (made.used.has("tableOfLengths") && error?.message.includes("only when all is laid out")) return
  demand(error === undefined || error.tag === "OutOfRange", "a valid value encodes", { value, error })
}

const takeTheRest = "restBytes restArray restRegion loop tunnel tunnelByRef footer optionalAtEnd".split(" ")

const mayLookPastEnd = ({ source, used }) =>
  /peek|view|upTo/.test(source) || (source.includes("C.oneOf") && takeTheRest.some((kind) => used.has(kind)))

/** Checks one tree, and adds to the counts of `tally`. */
export const checkReadsBack = (library, made, random, tally) => {
  const codec = define(made, library)
  if (codec === undefined) return tally("definitions refused")
  const run = checkedRunnersOf(library, codec)
  const { min, max } = library.C.sizeBounds(codec)
  // One of the other ways now and then. Version 0.1.0 lacks most of them.
  const alsoTry = (ways, given) => {
    const name = random.pick(Object.keys(ways))
    if (made.basic || random.bool()) return
    tally(`through ${name}`)
    ways[name](library, codec, given, random)
  }
  checkValid(made, run, random, tally)
  const accepted = valuesOf(made, random).filter((value) => {
    tally("cases")
    const encoded = run.encode(value)
    if (!succeeded(encoded)) return tally("values refused")
    tally("values encoded")
    const bytes = encoded.value
    const read = run.decode(bytes)
    const expected = expectedOf(made, value, read)
    demand(same(read, expected), "what encodes reads back", { value, bytes, read, expected })
    demand(bytes.length * 8 >= min && bytes.length * 8 < max + 8, "the size is within its bounds", { bytes, min, max })
    alsoTry(waysToEncode, { value, bytes, read, looksPastEnd: mayLookPastEnd(made) })
    for (const input of [bytes, mutate(random, bytes), mutate(random, bytes)]) {
      tally("cases")
      checkDamage(made, run, input, alsoTry)
    }
    return true
  })
  if (accepted.length === 0) return
  // In a large tree `arbitrary` may search for seconds.
  if (made.source.length < 500) alsoTry(waysToWalk, run)
  tally("cases")
  checkStream(made, run, accepted.slice(0, 3), random)
}
