// A lazy value that is encoded unread may be copied as bytes, but only if they mean the same under the new Refs.
import { demand, limits, outcomeOf, succeeded } from "../trees/outcomes.js"
import { define, expectedOf } from "../trees/readsBack.js"
import { leafOf } from "../trees/tree.js"
import { forced, same } from "../trees/values.js"

const masked = (inner) =>
  `C.tunnel(${inner}, C.compute([key], (n, mask = (bytes) => bytes.map((b) => b ^ n)) => ({ decode: mask, encode: mask })))`
const summed = (inner) =>
  `C.checksummed(${inner}, { sum: u8, algorithm: C.compute([key], (n) => (bytes) => sum8(bytes) ^ n) })`
const prefixed = (inner) => `C.lengthPrefixed(C.varint, ${inner})`

// A codec of fixed size is copied whole, whatever is in it.
const snug = (inner) => `((inner) => C.sized(Math.ceil(C.sizeBounds(inner).min / 8), ${masked("inner")}))(${inner})`

const contents = [masked, (inner) => prefixed(masked(inner)), snug, summed, (inner) => summed(prefixed(inner))]
const skippers = [(inner) => inner, prefixed, prefixed, (inner) => `C.pointer(C.varint, ${inner})`]

const withKey = (field) => `C.extend(C.struct({ key: u8 }), ({ key }) => ({ v: ${field} }))`
const bound = (inner, use) => `((Keyed) => ${use})(C.withContext((key) => ${inner}))`
const byValue = (field) => `(n) => C.struct({ key: u8, v: ${field} })`

/** Each gives the source of a function from a key to a codec of `{ key, v }`. */
const arrangements = [
  (inner, skip) => bound(`C.lazy(${skip(inner)})`, byValue("Keyed(n)")),
  (inner, skip) => bound(skip(inner), byValue("C.lazy(Keyed(n))")),
  (inner, skip) => bound(inner, byValue(`C.lazy(${skip("Keyed(n)")})`)),
  (inner, skip) => bound(inner, `((codec) => () => codec)(${withKey(`C.lazy(${skip("Keyed(key)")})`)})`),
  (inner, skip) => `((codec) => () => codec)(${withKey(`C.lazy(${skip(inner)})`)})`
]

const checkOne = (library, made, random, tally) => {
  const content = /\bkey\b/.test(made.source) && random.bool() ? made.source : random.pick(contents)(made.source)
  const source = random.pick(arrangements)(content, random.pick(skippers))
  const [from, to] = [random.int(0, 3), random.int(0, 3)]
  const codecs = define({ source: `[${from}, ${to}].map(${source})` }, library)
  if (codecs === undefined) return tally("definitions refused")
  const { decodeSync, encodeSync } = library.C
  const options = { compile: random.bool(), limits }
  const given = made.value({ random, wild: 0, isValid: true, key: from })
  const bytes = outcomeOf(() => encodeSync(codecs[0], options)({ key: from, v: { get: () => given } }))
  if (!succeeded(bytes)) return tally("values refused")
  const unread = () => decodeSync(codecs[0], options)(bytes.value).v
  const value = outcomeOf(() => unread().get())
  demand(succeeded(value), "what encodes reads back", { source, from, given, value })
  tally("cases")
  const encoded = outcomeOf(() => encodeSync(codecs[1], options)({ key: to, v: unread() }))
  const facts = { source, from, to, value, encoded }
  demand(!encoded.thrown, "an unread value fails with a typed error", facts)
  if (encoded.error) {
    const anew = outcomeOf(() => encodeSync(codecs[1], options)({ key: to, v: { get: () => value.value } }))
    return demand(anew.error, "an unread value encodes if its content does", facts)
  }
  const read = outcomeOf(() => forced(decodeSync(codecs[1], options)(encoded.value).v.get()))
  const expected = expectedOf(made, value.value, read, { key: to })
  demand(same(read, expected), "an unread value reads back under another key", { ...facts, read, expected })
}

export const checkContexts = ({ library }, made, random, tally) => {
  // Few trees are of fixed size.
  const fixed = leafOf(random, ["byte", "uint", "int", "half"])
  for (const content of [made, made, fixed]) checkOne(library, content, random, tally)
}
