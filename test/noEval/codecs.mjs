// A codec for each way in which a part comes to be compiled after its whole.
import * as C from "effect-bitcodec"

export { default as Archive } from "./archive.js"

const [u8, u16] = [C.uint(8), C.uint(16)]
const Point = () => C.struct({ x: u16, y: C.int(16) })
const flip = (bytes) => bytes.map((byte) => ~byte)

export const Header = C.struct({ version: C.uint(4), flags: C.uint(9), ok: C.bool, pad: C.padding(2), length: u16 })

export const Tree = C.struct({
  id: C.uint(5),
  children: C.array(
    C.suspend(() => Tree),
    C.uint(2)
  )
})

export const Nested = C.oneOf([
  C.struct({ leaf: C.magic([0]), text: C.string(u8) }),
  C.struct({ pair: C.magic([1]), left: C.suspend(() => Nested), right: C.suspend(() => Nested) })
])

const fieldsOf = (tag) =>
  Object.fromEntries(Array.from({ length: 12 }, (_, k) => [`f${k}`, k ? C.uint((tag % 16) + 1) : C.varint]))
export const Wide = C.union(
  u8,
  Object.fromEntries(Array.from({ length: 40 }, (_, tag) => [`C${tag}`, [tag, C.struct(fieldsOf(tag))]]))
)

const Step = C.struct({ a: Point(), b: Point(), c: Point(), last: C.bool })
export const Path = C.struct({ steps: C.arrayUntil(Step, ({ last }) => last) })

export const Packed = C.struct({
  flag: C.uint(3),
  inner: C.lengthPrefixed(
    u8,
    C.tunnel(C.checksummed(Point(), { sum: C.uint(32), algorithm: C.crc32 }), { decode: flip, encode: flip })
  ),
  low: C.lsbFirst(C.array(C.struct({ a: C.uint(3), b: C.gamma }), u8))
})

export const Table = C.array(
  C.struct({ name: C.pointer(C.varint, C.struct({ text: C.cstring() })), body: C.lazy(C.lengthPrefixed(u8, Point())) }),
  u8
)

export const Sample = C.withContext((width) => C.struct({ n: C.uint(width), at: Point() }))

/** What `dynamic` returns is found only where it is exported too. */
export const bodies = { point: Point(), text: C.struct({ text: C.string(u8) }) }
export const Chosen = C.extend(C.struct({ kind: u8 }), ({ kind }) => ({
  body: C.dynamic(kind, (n) => (n ? bodies.text : bodies.point))
}))

/** One run of it is long enough for its item to get hot before it does. */
export const Long = C.array(C.struct({ id: u16, data: C.bytes(C.uint(32)) }), u8)

export const names = [
  '"); throw 1; ("',
  "</script><!--",
  "*/ `${x}` \\",
  "\u2028\n\ud800é",
  "__proto__",
  "(function codec",
  "$&"
]
export const Named = C.struct(
  Object.fromEntries(names.map((name) => [name, C.enumeration(u8, { [name]: 1, other: 2 })]))
)
