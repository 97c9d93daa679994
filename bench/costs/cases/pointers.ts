import * as Option from "effect/Option"
import * as C from "effect-bitcodec"
import { alike, type Case, cost, pair, way } from "../Case.js"
import { below, Point, point, u16, u32, u8, word } from "./parts.js"

const Name = (options?: object) => C.pointer(u32, C.cstring(), options)
const Named = () => C.struct({ name: Name() })
const named = (k: number): object => ({ name: word(k) })
const inline = { differs: "the target is inline, after a number" }
const otherOffsets = { differs: "the offsets" }
const Body = () => C.struct({ text: C.string(u8), at: Point() })
const body = (k: number): object => ({ text: word(k), at: point(k) })

export const pointers: ReadonlyArray<Case> = [
  cost("pointer to a cstring", "the same fields inline", "plain", () =>
    pair(
      way(Named(), named),
      way(C.struct({ offset: u32, name: C.cstring() }), (k) => ({ offset: k, name: word(k) })),
      inline
    )
  ),
  cost("pointer to a struct", "the same fields inline", "plain", () =>
    pair(
      way(C.struct({ body: C.pointer(u32, Body()) }), (k) => ({ body: body(k) })),
      way(C.struct({ offset: u32, body: Body() }), (k) => ({ offset: k, body: body(k) })),
      inline
    )
  ),
  cost("pointer to a pointer", "two pointers side by side", "plain", () =>
    pair(
      way(C.pointer(u32, C.struct({ id: u16, name: Name() })), (k) => ({ id: k, name: word(k) })),
      way(C.struct({ id: C.pointer(u32, u16), name: Name() }), (k) => ({ id: k, name: word(k) })),
      otherOffsets
    )
  ),
  cost("pointer with a derived length and offset for each string", "a bare offset to a cstring", "plain", () =>
    alike(
      C.extend(C.struct({ length: C.derived(u32), offset: C.derived(u32) }), ({ length, offset }) => ({
        name: C.pointer(offset, C.string(length))
      })),
      Named(),
      named,
      { differs: "a length in place of an end" }
    )
  ),
  cost("pointer with a derived offset", "a bare offset", "plain", () =>
    alike(
      C.extend(C.struct({ offset: C.derived(u32) }), ({ offset }) => ({ name: C.pointer(offset, C.cstring()) })),
      Named(),
      named
    )
  ),
  cost("pointer with a given offset", "a bare offset", "plain", () =>
    pair(
      way(
        C.extend(C.struct({ offset: u32 }), ({ offset }) => ({ name: C.pointer(offset, C.cstring()) })),
        (k) => ({ offset: 4, name: word(k) })
      ),
      way(Named(), named),
      { fillsRegion: true }
    )
  ),
  cost("pointer with a constant offset", "a bare offset", "plain", () =>
    alike(C.struct({ four: C.constant(u32, 4), name: C.pointer(4, C.cstring()) }), Named(), named, {
      fillsRegion: true
    })
  ),
  cost("pointer with a little-endian offset", "a bare offset", "plain", () =>
    alike(C.pointer(C.uint(32, { endian: "little" }), C.cstring()), Name(), word, otherOffsets)
  ),
  cost("pointer with a bigint offset", "a bare offset", "plain", () =>
    alike(C.pointer(C.bigUint(64), C.cstring()), Name(), word, otherOffsets)
  ),
  cost("pointer with a varint offset", "a bare offset", "layout", () =>
    alike(C.pointer(C.varint, C.cstring()), Name(), word, otherOffsets)
  ),
  cost('pointer from the "region"', "a bare offset", "pointer", () => alike(Name({ from: "region" }), Name(), word)),
  cost('pointer from the "input"', "a bare offset", "pointer", () =>
    alike(Name({ from: "input" }), Name(), word, otherOffsets)
  ),
  cost("pointer from a position", "a bare offset", "pointer", () =>
    alike(
      C.extend(C.struct({ start: C.position }), ({ start }) => ({ name: Name({ from: start }) })),
      Named(),
      named,
      otherOffsets
    )
  ),
  cost("pointer with none", "a bare offset", "pointer", () =>
    pair(
      way(Name({ none: 0 }), (k) => Option.some(word(k))),
      way(Name(), word)
    )
  ),
  cost("pointer with align", "a bare offset", "pointer", () => alike(Name({ align: 4 }), Name(), word, otherOffsets)),
  cost("pointer with share", "a bare offset", "pointer", () =>
    alike(Name({ share: true }), Name(), (k) => word(below(500, k)), otherOffsets)
  ),
  cost("pointer with order", "a bare offset", "pointer", () =>
    alike(
      C.struct({ a: Name({ order: 2 }), b: Name({ order: 1 }) }),
      C.struct({ a: Name(), b: Name() }),
      (k) => ({ a: word(k), b: word(k + 1) }),
      otherOffsets
    )
  ),
  cost("pointer with a negative order", "a bare offset", "pointer", () =>
    alike(C.trailer(C.struct({ name: Name({ order: -1 }) })), C.trailer(Named()), named, {
      ...otherOffsets,
      fillsRegion: true
    })
  ),
  cost("pointer with view", "the bytes twice", "pointer", () => {
    const value = (k: number): object => ({ at: point(k), again: point(k) })
    return alike(
      C.struct({ at: Point(), again: C.pointer(0, Point(), { view: true }) }),
      C.struct({ at: Point(), again: Point() }),
      value,
      { differs: "a copy in place of a view", fillsRegion: true }
    )
  }),
  cost("position", "the codec alone", "plain", () =>
    alike(C.struct({ start: C.position, x: u16, y: u16 }), Point(), point)
  ),
  cost("position in a compute", "a field in a compute", "callback", () =>
    pair(
      way(
        C.extend(C.struct({ x: u16, here: C.position }), ({ here }) => ({ y: C.uint(C.compute([here], () => 16)) })),
        point
      ),
      way(
        C.extend(C.struct({ x: u16 }), ({ x }) => ({ y: C.uint(C.compute([x], () => 16)) })),
        point
      )
    )
  ),
  cost("trailer of a fixed size", "a last field", "plain", () =>
    alike(C.struct({ text: C.string(u8), at: C.trailer(Point()) }), Body(), body, { fillsRegion: true })
  ),
  cost("trailer with a signature and maxLength", "a last field", "plain", () => {
    const End = () => C.struct({ signature: C.magic("END"), text: C.string(u8) })
    return alike(
      C.struct({ id: u8, end: C.trailer(End(), { signature: "END", maxLength: 64 }) }),
      C.struct({ id: u8, end: End() }),
      (k) => ({ id: 1, end: { text: word(k) } }),
      { fillsRegion: true }
    )
  }),
  cost("keepUnclaimed", "the gap as a field", "plain", () =>
    pair(
      way(C.keepUnclaimed(Named()), (k) => ({
        value: named(k),
        unclaimed: [{ offset: 4, bytes: Uint8Array.of(1, 2) }]
      })),
      way(C.struct({ name: Name(), gap: C.bytes(2) }), (k) => ({ name: word(k), gap: Uint8Array.of(1, 2) })),
      { fillsRegion: true }
    )
  )
]
