import { hex } from "../support/check.js"

export const format = (body, meta = "") => `meta: { id: sample, endian: be, encoding: UTF-8, ${meta} }\n${body}\n`

/** What a format is about, its body, bytes, their value with instances worked out, and what a value made by hand is written as if that differs. */
export const cases = [
  [
    "numbers of each width and order",
    "seq: [{ id: a_b, type: u2 }, { id: c, type: s2le }, { id: d, type: u8 }, { id: e, type: f4le }, { type: s1 }]",
    "0102 feff 8000000000000001 0000c03f ff",
    { aB: 258, c: -2, d: 2n ** 63n + 1n, e: 1.5, _unnamed4: -1 }
  ],
  [
    "bits, and the byte after them",
    "seq: [{ id: a, type: b1 }, { id: b, type: b3 }, { id: c, type: u1 }, { id: d, type: b54 }]",
    "d0 07 ffffffffffff00",
    { a: true, b: 5, c: 7, d: 2n ** 54n - 64n }
  ],
  [
    "bits of both orders in one type",
    "seq: [{ id: a, type: b4le }, { id: b, type: b4le }, { id: c, type: b4 }, { id: d, type: b4 }]",
    "12 34",
    { a: 2, b: 1, c: 3, d: 4 }
  ],
  [
    "bytes that bits of the other order leave unfinished",
    "seq: [{ id: a, type: b8le }, { id: b, type: b5 }, { id: c, type: u1 }, { id: d, type: b3 }]",
    "01 f8 02 a0",
    { a: 1, b: 31, c: 2, d: 5 }
  ],
  [
    "bits that run on from type to type",
    `seq: [{ id: a, type: low, repeat: expr, repeat-expr: 3 }, { id: b, type: u1 }]
types: { low: { meta: { bit-endian: le }, seq: [{ id: n, type: b4 }] } }`,
    "21 03 09",
    { a: [{ n: 1 }, { n: 2 }, { n: 3 }], b: 9 }
  ],
  [
    "a high-first type inside a low-first one",
    `seq: [{ id: a, type: b8le }, { id: b, type: high }]
types: { high: { seq: [{ id: x, type: b3 }, { id: y, type: b5 }] } }`,
    "01 22",
    { a: 1, b: { x: 1, y: 2 } }
  ],
  [
    "enums, also in fields that are too narrow or wide for them",
    `seq: [{ id: a, type: u1, enum: pet }, { id: b, type: u1, enum: pet }, { id: c, type: u8, enum: pet }]
enums: { pet: { 1: house_cat, 300: { id: dog, doc: Barks. } } }
instances: { sum: { value: a.to_i + b.to_i }, same: { value: c == pet::dog }, named: { value: b.to_i - 4, enum: pet } }`,
    "01 05 000000000000012c",
    { a: "house_cat", b: 5, c: "dog", sum: 6, same: true, named: "house_cat" }
  ],
  [
    "contents, lengths and conditions",
    `seq:
  - { id: magic, contents: [P, 0x4b, 3] }
  - { id: len, type: u1 }
  - { id: text, type: str, size: len - 1 }
  - { id: absent, type: u1, if: len > 3 }
  - { id: rest, size-eos: true }`,
    "504b03 03 6869 aabb",
    { magic: hex("504b03"), len: 3, text: "hi", absent: undefined, rest: hex("aabb") }
  ],
  [
    "terminators and padding",
    `seq:
  - { id: a, type: strz }
  - { id: b, terminator: 0x7c, include: true }
  - { id: c, type: str, size: 4, terminator: 0x7c, pad-right: 0x2e }
  - { id: d, type: strz, encoding: UTF-16LE }
  - { id: e, type: str, size: 3, pad-right: 0x20, encoding: IBM437 }
  - { id: f, terminator: 0x40, consume: false }`,
    "6100 627c 637c2e2e 00010000 822020 6640",
    { a: "a", b: hex("627c"), c: "c", d: "Ā", e: "é", f: hex("66") }
  ],
  [
    "the three repeats, with _index",
    `seq:
  - { id: a, size: _index + 1, repeat: expr, repeat-expr: 2 }
  - { id: b, type: u1, repeat: until, repeat-until: _ == 0 }
  - { id: c, type: u2, repeat: eos }`,
    "01 0203 0400 0005",
    { a: [hex("01"), hex("0203")], b: [4, 0], c: [5] }
  ],
  [
    "a switch, with tags, raw bytes and no case",
    `seq: [{ id: items, type: item, repeat: eos }]
types:
  item:
    seq:
      - { id: kind, size: 1 }
      - { id: body, size: 2, type: { switch-on: kind, cases: { "[1]": small_one } } }
      - { id: extra, type: { switch-on: "kind[0]", cases: { 1: u1 } } }
  small_one: { seq: [{ id: n, type: u1 }] }`,
    "01 07ff 09 02 0304",
    {
      items: [
        { kind: hex("01"), body: { n: 7, _tag: "small_one" }, extra: 9 },
        { kind: hex("02"), body: hex("0304"), extra: undefined }
      ]
    },
    "01 0700 09 02 0304"
  ],
  [
    "a byte order that the data chooses",
    `seq: [{ id: mark, type: u1 }, { id: body, type: body }]
types:
  body:
    meta: { endian: { switch-on: _root.mark, cases: { 0x49: le, 0x4d: be } } }
    seq: [{ id: a, type: u2, enum: one }, { id: inner, type: inner }]
    types: { inner: { seq: [{ id: b, type: u2 }] } }
enums: { one: { 1: one } }`,
    "49 0100 0200",
    { mark: 0x49, body: { a: "one", inner: { b: 2 } } }
  ],
  [
    "params, _parent, _root and recursion",
    `seq: [{ id: width, type: u1 }, { id: tree, type: node(2) }]
types:
  node:
    params: [{ id: depth, type: u1 }]
    seq: [{ id: label, type: label }, { id: next, type: node(depth - 1), if: depth > 1 }]
  label: { seq: [{ id: text, type: str, size: _root.width * _parent.depth }] }`,
    "01 6162 63",
    { width: 1, tree: { depth: 2, label: { text: "ab" }, next: { depth: 1, label: { text: "c" }, next: undefined } } }
  ],
  [
    "a type with several parents, and a cast",
    `seq: [{ id: n, type: u1 }, { id: a, type: left }, { id: b, type: right }]
types:
  left: { seq: [{ id: x, type: leaf }] }
  right: { seq: [{ id: x, type: leaf }] }
  leaf: { seq: [{ id: y, size: _parent._parent.as<sample>.n, if: "(_root.n > 0 ? 1 : 2) != 3" }] }`,
    "01 02 03",
    { n: 1, a: { x: { y: hex("02") } }, b: { x: { y: hex("03") } } }
  ],
  [
    "an instance in another stream, which is read later",
    `seq: [{ id: entry, type: entry }, { id: table, type: table, size: 4 }]
types:
  entry: { seq: [{ id: ofs, type: u1 }], instances: { name: { io: _root.table._io, pos: ofs, type: strz } } }
  table: {}`,
    "01 00616200",
    { entry: { ofs: 1, name: "ab" }, table: {} }
  ],
  [
    "an instance that a field needs, and a gap",
    "seq: [{ id: data, size: len }]\ninstances: { len: { pos: 3, type: u1 } }",
    "0708 ff 02",
    { data: hex("0708"), len: 2 },
    "0708 00 02"
  ],
  [
    "sizes and positions that count from the end",
    `seq: [{ id: body, size: _io.size - 1 }, { id: sum, type: u1 }, { id: more, type: u1, if: not _io.eof }]
instances: { last_of_body: { pos: _io.size - 2, type: u1 } }`,
    "010203 06",
    { body: hex("010203"), sum: 6, more: undefined, lastOfBody: 3 }
  ],
  [
    "instances that a field needs by way of each other",
    `seq: [{ id: n, type: u1 }, { id: data, size: len }]
instances: { len: { value: share + 1 }, share: { value: 6 / twice }, twice: { value: n * 2 } }`,
    "03 0708",
    { n: 3, data: hex("0708"), len: 2, share: 1, twice: 6 }
  ],
  [
    "items until the end of the stream",
    "seq: [{ id: a, type: u1, repeat: until, repeat-until: _io.eof }]",
    "010203",
    { a: [1, 2, 3] }
  ],
  [
    "xor, rotation and zlib",
    `seq:
  - { id: a, size: 2, process: "xor([0xff, 0x0f])" }
  - { id: b, size: 1, process: rol(4), type: one }
  - { id: c, size: 10, process: zlib, type: str }
types: { one: { seq: [{ id: n, type: u1 }] } }`,
    "0102 12 789ccbc80400013b00d2",
    { a: hex("fe0d"), b: { n: 0x21 }, c: "hi" },
    "0102 12 78dacbc80400013b00d2"
  ],
  [
    "rules that hold",
    `seq:
  - { id: a, type: u1, valid: { min: 1, max: 3 } }
  - { id: b, type: u1, valid: { expr: _ > a } }
  - { id: c, type: str, size: 1, valid: { any-of: ['"x"', '"y"'] } }`,
    "02 03 79",
    { a: 2, b: 3, c: "y" }
  ],
  [
    "methods and operators",
    String.raw`seq: [{ id: n, type: s1 }, { id: s, type: str, size: 2 }, { id: b, size: 2 }]
instances:
  division: { value: "[n / 2, n % 2, 7 % -2, n >> 1, ~n]" }
  wide: { value: (b.last << 56) | 1 }
  text: { value: 'f"{s.reverse}{n}\t$" + b.to_s("ISO-8859-1").substring(0, 1)' }
  parsed: { value: s.to_i(16) }
  ordered: { value: "b > [0x41] and b.max == 0xff and not s < '1'" }
  sizes: { value: _sizeof * 10 + sizeof<u2> }
  real: { value: (n / 2.0).to_i }
  absent: { value: "b[n]" }`,
    "f9 3166 41ff",
    {
      n: -7,
      s: "1f",
      b: hex("41ff"),
      division: [-4, 1, -1, -4, 6],
      wide: 0xff00000000000001n,
      text: "f1-7\t$A",
      parsed: 31,
      ordered: true,
      sizes: 52,
      real: -3,
      absent: "fails"
    }
  ],
  [
    "bytes and bits that no field reads",
    `seq:
  - { id: a, type: b3 }
  - { id: b, type: strz, size: 4 }
  - { id: c, type: low, size: 2 }
  - { id: d, type: b2 }
types: { low: { seq: [{ id: n, type: b4le }] } }`,
    "3f 6100eeee 21ee 7f eeee",
    { a: 1, b: "a", c: { n: 1 }, d: 1 },
    "20 61000000 0100 40"
  ],
  [
    "a size and a count from an instance whose condition is false",
    `seq:
  - { id: n, type: u1 }
  - { id: a, type: str, size: len }
  - { id: b, type: u1, repeat: expr, repeat-expr: len }
instances: { len: { value: n - 12, if: n >= 12 } }`,
    "01",
    { n: 1, a: "", b: [], len: undefined }
  ],
  [
    "an expression that may fail, in a type that needs only its own fields",
    "seq: [{ id: size, type: u1, if: true }, { id: a, size: 4 / size, repeat: expr, repeat-expr: size }]",
    "02 0102 0304",
    { size: 2, a: [hex("0102"), hex("0304")] }
  ],
  [
    "names that JavaScript or the output has a use for",
    `seq:
  - { id: class, type: u1 }
  - { id: u1, size: class }
  - { id: constructor, type: array }
  - { id: a_1, type: u1 }
  - { id: a1, type: codec, size: a_1 }
types: { array: { seq: [{ id: to_string, type: u1, enum: array }] }, codec: {} }
enums: { array: { 0: constructor } }`,
    "01 02 00 00",
    { class: 1, u1: hex("02"), constructor: { toString: "constructor" }, a1: 0, a1_2: {} }
  ]
]
