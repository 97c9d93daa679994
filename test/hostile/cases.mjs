// Input that tries to exhaust time, memory or the stack. This runs in a process of its own, with a small heap.
import * as Option from "effect/Option"
import * as C from "effect-bitcodec"

const u8 = C.uint(8)
const MB = 1 << 20
const filled = (length, byte) => new Uint8Array(length).fill(byte)
const prefixed = (prefix, rest) => Buffer.concat([Uint8Array.from(prefix), rest])
const prefixes = { "2^32-1": [C.uint(32), filled(4, 0xff)], "2^53-1": [C.varint, [...filled(7, 0xff), 0x0f]] }
const sizedBy = {
  bytes: C.bytes,
  string: C.string,
  array: (size) => C.array(C.bool, size),
  typedArray: (size) => C.typedArray(Float64Array, C.float(64), size),
  region: (size) => C.lengthPrefixed(size, C.bytes()),
  pointer: (size) => C.pointer(size, u8)
}

const Nested = C.struct({
  next: C.optional(
    C.suspend(() => Nested),
    C.bool
  )
})
const Boxes = C.lengthPrefixed(C.uint(32), C.array(C.suspend(() => Boxes)))
const Forest = C.array(C.struct({ flag: C.bool, children: C.suspend(() => Forest) }), C.uint(23))
const Endless = C.suspend(() => Endless)
const Chain = C.pointer(
  u8,
  C.suspend(() => Chain)
)
const Heavy = C.pointer(0, C.struct({ data: C.array(u8, MB), next: C.suspend(() => Heavy) }))
const Fork = C.struct({ kind: u8 }).pipe(
  C.extend(({ kind }) => ({
    both: C.when(
      C.compute([kind], Boolean),
      C.array(
        C.pointer(
          u8,
          C.suspend(() => Fork)
        ),
        2
      )
    )
  }))
)
const Looks = C.struct({ more: C.bool }).pipe(
  C.extend(({ more }) => ({
    twice: C.when(more, C.sequence([C.peek(C.suspend(() => Looks)), C.suspend(() => Looks)]))
  }))
)
const double = { decode: (bytes) => Buffer.concat([bytes, bytes]), encode: (bytes) => bytes }
const Bomb = C.tunnel(
  C.suspend(() => Bomb),
  double
)
const closedBy = (inner, ends) => C.oneOf(ends.map((end) => C.sequence([inner, C.magic([end])])))
const Brackets = C.oneOf([C.magic([0]), closedBy(C.sequence([C.magic([9]), C.suspend(() => Brackets)]), [1, 2])])
const Doubling = Array.from({ length: 40 }).reduce((inner) => closedBy(inner, [1, 2]), u8)
const never = (codec) => C.refine(codec, () => false, "never")
const Stubborn = C.oneOf(
  [1, 2].map(() =>
    never(
      C.array(
        C.suspend(() => Stubborn),
        u8
      )
    )
  )
)
const nestedArrays = Array.from({ length: 60 }).reduce((inner) => [inner], [])
/** Each reads to the end of the input before it fails, and then one byte is taken instead. */
const scans = {
  "a search for a zero": C.cstring(),
  "a rule about an array": never(C.array(u8)),
  "a region": C.lengthPrefixed(C.uint(16), never(C.array(u8))),
  "a target": C.pointer(u8, C.sequence([C.array(u8, MB / 16), C.magic([0])])),
  "a search for a marker": C.upTo({ lookahead: 1, isMarker: (next) => next === 0 }, C.magic([0])),
  "a checksum": C.checksummed(C.bytes(C.uint(16)), { sum: C.uint(32), algorithm: C.crc32 }),
  "a look ahead": C.sequence([C.peek(C.array(u8)), C.magic([0])]),
  "empty items": never(C.array(C.bytes(0), C.uint(16)))
}
const dependent = (first, rest) => C.extend(C.struct({ n: first }), ({ n }) => ({ rest: rest(n) }))
const Escape = C.lengthPrefixed(
  u8,
  C.pointer(
    u8,
    C.suspend(() => Escape),
    { from: "input" }
  )
)
const LazyChain = C.lazy(
  C.pointer(
    u8,
    C.suspend(() => LazyChain)
  )
)
/** Decodes, and then reads lazy values with `use`. */
const decodeLazily = (codec, input, use) => (options) => {
  try {
    return { success: use(C.decodeSync(codec, options)(input)) }
  } catch (failure) {
    if (failure instanceof C.DecodeError) return { failure }
    throw failure
  }
}
const followForever = (link) => {
  for (;;) link = link.get()
}
const cyclic = { next: Option.none() }
cyclic.next = Option.some(cyclic)
const deep = Array.from({ length: 100_000 }).reduce((inner) => ({ next: Option.some(inner) }), { next: Option.none() })
const boxes = Buffer.alloc(400_000)
for (let at = 0; at < boxes.length; at += 4) boxes.writeUInt32BE(boxes.length - at - 4, at)
// Each of 40 nodes points twice to the next.
const forks = Uint8Array.from({ length: 121 }, (_, k) => (k === 120 ? 0 : k % 3 === 0 ? 1 : k + 3 - (k % 3)))

const decode = (codec, input, limits) => (options) =>
  C.decodeResult(codec, { ...options, limits })(typeof input === "function" ? input() : input)
const encode = (codec, value, limits) => (options) => C.encodeResult(codec, { ...options, limits })(value)
const soon = { maxBacktrackBytes: 100_000 }
const huge = 600_000_000
const far = () => {
  const bytes = new Uint8Array(huge)
  bytes.set([0xab, 0xc1], huge - 2)
  return bytes
}
const FarEnd = C.struct({ skipped: C.bytes(huge - 2), a: C.constant(C.uint(12), 0xabc), b: C.constant(C.uint(4), 2) })

const cases = [
  ...Object.entries(prefixes).flatMap(([name, [size, bytes]]) => [
    ...Object.entries(sizedBy).map(([kind, make]) => [
      `${kind} of ${name}`,
      decode(make(size), prefixed(bytes, filled(3, 1))),
      "UnexpectedEnd"
    ]),
    [`${name} empty items`, decode(C.array(C.struct({}), size), prefixed(bytes, filled(0))), "maxEmptyItems"],
    [`${name} items that may be empty`, decode(C.array(C.align(8), size), prefixed(bytes, filled(0))), "maxArrayLength"]
  ]),
  [
    "nested counts",
    decode(C.array(C.array(C.array(u8, C.uint(16)), C.uint(16)), C.uint(16)), filled(200_000, 0xff)),
    "UnexpectedEnd"
  ],
  [
    "nested counts of empty items",
    decode(C.array(C.array(C.bytes(0), C.uint(16)), C.uint(16)), filled(200_000, 0xff)),
    "maxEmptyItems"
  ],
  ["recursive counts", decode(Forest, filled(2 * MB, 0xff)), "maxDepth"],
  ["empty items to the end", decode(C.array(C.struct({})), filled(1, 0)), "maxEmptyItems"],
  [
    "empty items until never",
    decode(
      C.arrayUntil(C.uint(0), () => false),
      filled(1, 0)
    ),
    "maxEmptyItems"
  ],
  ["empty items before a terminator", decode(C.terminated(C.uint(0), C.magic([1])), filled(1, 0)), "maxEmptyItems"],
  ["deep bytes", decode(Nested, filled(12_500, 0xff)), "maxDepth"],
  ["deep regions", decode(Boxes, boxes), "maxDepth"],
  ["deep bytes with no limit", decode(Nested, filled(125_000, 0xff), { maxDepth: Infinity }), "engine"],
  ["a deep value", encode(Nested, deep), "maxDepth"],
  ["a cyclic value", encode(Nested, cyclic), "maxDepth"],
  ["a cyclic value with no limit", encode(Nested, cyclic, { maxDepth: Infinity }), "engine"],
  ["left recursion", decode(Endless, filled(1, 0)), "maxDepth"],
  ["a pointer loop", decode(Chain, filled(1, 0)), "maxDepth"],
  ["a pointer loop through a large target", decode(Heavy, filled(MB, 0)), "maxRereadBytes"],
  [
    "many pointers to one target",
    decode(C.array(C.pointer(u8, C.array(u8, MB)), 100_000), filled(MB, 0)),
    "maxRereadBytes"
  ],
  ["pointers that fork", decode(Fork, forks), "maxRereadBytes"],
  ["peeks that fork", decode(Looks, prefixed(filled(8, 0xff), filled(1, 0))), "maxRereadBytes"],
  ["alternatives that fork", decode(Brackets, prefixed(filled(100, 9), filled(101, 0))), "maxBacktrackBytes"],
  ["alternatives that fork with no recursion", decode(Doubling, filled(41, 2), soon), "maxBacktrackBytes"],
  [
    "alternatives that fork over a large input",
    decode(
      Array.from({ length: 40 }).reduce((inner) => closedBy(inner, [1, 2]), C.array(u8, MB / 8)),
      filled(MB, 2)
    ),
    "maxBacktrackBytes"
  ],
  ["alternatives that fork while encoding", encode(Stubborn, nestedArrays, soon), "maxBacktrackBytes"],
  ...Object.entries(scans).map(([name, scan]) => [
    `${name} as the first alternative at each byte`,
    decode(C.array(C.oneOf([scan, u8])), filled(MB / 8, 0xf1), soon),
    "maxBacktrackBytes"
  ]),
  [
    "a failed alternative at each byte of valid input",
    decode(C.array(C.oneOf([C.magic([1, 2]), u8])), filled(20_000, 1), soon),
    "Success"
  ],
  ...Object.entries(sizedBy).map(([kind, make]) => [
    `${kind} of 2^64-1`,
    decode(make(C.bigUint(64)), filled(16, 0xff)),
    "Overflow"
  ]),
  ...["padding", "align"].map((name) => [
    `${name} of 2^32-1 bits`,
    decode(dependent(C.uint(32), C[name]), filled(8, 0xff)),
    "UnexpectedEnd"
  ]),
  ["too much padding from a Ref", encode(dependent(C.varint, C.padding), { n: 2 ** 52 }), "engine"],
  [
    "a stored offset of 2^40",
    encode(
      dependent(C.varint, (n) => C.pointer(n, u8)),
      { n: 2 ** 40, rest: 1 }
    ),
    "maxRereadBytes"
  ],
  ["a pointer loop through regions", decode(Escape, Uint8Array.of(1, 0), { maxDepth: 100 }), "maxDepth"],
  [
    "a false signature at each byte",
    decode(C.trailer(C.sequence([C.magic([1]), C.cstring()]), { signature: [1] }), filled(MB, 1)),
    "maxRereadBytes"
  ],
  ["a loop of lazy pointers", decodeLazily(LazyChain, filled(1, 0), followForever), "maxDepth"],
  [
    "many lazy pointers to one target",
    decodeLazily(C.array(C.lazy(C.pointer(u8, C.array(u8, MB))), 50_000), filled(MB, 0), (all) =>
      all.map((one) => one.get())
    ),
    "maxRereadBytes"
  ],
  [
    "many lazy pointers to alternatives that fork",
    decodeLazily(
      C.array(C.lazy(C.pointer(C.uint(16), Brackets)), 20_000),
      Buffer.concat([Buffer.alloc(40_000, "9c40", "hex"), filled(12, 9), filled(1, 0), filled(12, 2)]),
      (all) => all.map((one) => one.get())
    ),
    "maxBacktrackBytes"
  ],
  ["a tunnel without end", decode(Bomb, filled(8, 0)), "maxTunnelBytes"],
  ...["varint", "signedVarint", "vlq", "dotnet7BitInt"].map((name) => [
    `endless ${name}`,
    decode(C[name], filled(MB, 0x80)),
    "Overflow"
  ]),
  ...["bigVarint", "bigSignedVarint", "bigVlq"].flatMap((name) => [
    [`endless ${name}`, decode(C[name], filled(MB, 0xff)), "UnexpectedEnd"],
    [
      `a long ${name}`,
      (options) => C.encodeResult(C[name])(C.decodeSync(C[name], options)(prefixed(filled(MB, 0xd5), filled(1, 1)))),
      "Success"
    ]
  ]),
  ...["gamma", "delta", "shiftedGamma", "signedExpGolomb", "nibble"].map((name) => [
    `zeros in ${name}`,
    decode(C[name], filled(MB, 0)),
    "Overflow"
  ]),
  ["zeros in unary", decode(C.unary, filled(MB, 0)), "UnexpectedEnd"],
  ["a long unary", decode(C.unary, prefixed(filled(MB, 0), filled(1, 1))), "Success"],
  ...["utf-8", "latin1"].map((encoding) => [`too much ${encoding}`, decode(C.string({ encoding }), far), "engine"]),
  ["too large a bigint", decode(C.bigEndianTrimmedBigInt, () => filled(140_000_000, 1)), "engine"],
  ["too much output", encode(C.padding(2 ** 52), undefined), "engine"],
  ["the far end of 600 MB", decode(FarEnd, far), `InvalidValue at ${huge * 8 - 4}`]
]

for (const [name, run, expected] of cases) {
  for (const compile of [true, false]) {
    const { failure } = run({ compile })
    const found = failure === undefined ? "Success" : (failure.reason.limit ?? failure.reason._tag)
    console.log(
      JSON.stringify({
        name,
        compile,
        expected,
        found: expected.includes(" at ") ? `${found} at ${failure?.bitOffset}` : found
      })
    )
  }
}
