import * as C from "effect-bitcodec"
import { alike, type Case, cost, pair, way } from "../Case.js"
import { below, listOf, numbers, Point, point, points, u16, u8, word } from "./parts.js"

const Points = () => C.array(Point(), u8)
const four = (k: number): Array<unknown> => listOf(4, k, point)
const ended = { differs: "an end in place of a count" }
const uncounted = { differs: "there is no count", fillsRegion: true }
const lacing = (k: number): Array<number> => [...listOf(below(8, k), k, () => 255), below(255, k)]
const words = (k: number): Array<string> => listOf(1 + below(4, k), k, word)
const counting = { initial: 0, next: (n: number) => n + 1 }

export const lists: ReadonlyArray<Case> = [
  cost("array of a constant count", "a sequence", "plain", () =>
    alike(C.array(Point(), 4), C.sequence([Point(), Point(), Point(), Point()]), four)
  ),
  cost("array of a varint count", "array(item, u8)", "plain", () =>
    alike(C.array(Point(), C.varint), Points(), points)
  ),
  cost("array of a bigint count", "array(item, uint(32))", "plain", () =>
    alike(C.array(Point(), C.bigUint(32)), C.array(Point(), C.uint(32)), points)
  ),
  cost("array of a derived count", "array(item, u8)", "plain", () =>
    alike(
      C.extend(C.struct({ count: C.derived(u8) }), ({ count }) => ({ items: C.array(Point(), count) })),
      C.struct({ items: Points() }),
      (k) => ({ items: points(k) })
    )
  ),
  cost("array of a given count", "array(item, u8)", "plain", () =>
    pair(
      way(
        C.extend(C.struct({ count: u8 }), ({ count }) => ({ items: C.array(Point(), count) })),
        (k) => ({ count: points(k).length, items: points(k) })
      ),
      way(C.struct({ items: Points() }), (k) => ({ items: points(k) }))
    )
  ),
  cost("array of the rest", "array(item, u8)", "plain", () => alike(C.array(Point()), Points(), points, uncounted)),
  cost("array of the rest, of strings", "array(item, u8)", "plain", () =>
    alike(C.array(C.string(u8)), C.array(C.string(u8), u8), words, uncounted)
  ),
  cost("array of the rest, before a footer", "array(item, u8)", "plain", () =>
    alike(
      C.struct({ items: C.array(Point()), end: u16 }),
      C.struct({ items: Points(), end: u16 }),
      (k) => ({ items: points(k), end: k }),
      uncounted
    )
  ),
  cost("array whose item has the index", "array(item, u8)", "callback", () =>
    alike(
      C.array((index) => C.uint(C.compute([index], () => 8)), u8),
      C.array(u8, u8),
      numbers
    )
  ),
  cost("typedArray", "array(item, u8)", "plain", () =>
    pair(
      way(C.typedArray(Uint16Array, u16, u8), (k) => Uint16Array.from(numbers(k))),
      way(C.array(u16, u8), numbers)
    )
  ),
  cost("typedArray of bytes", "bytes(u8), copied", "plain", () =>
    pair(
      way(C.typedArray(Uint8Array, u8, u8), (k) => Uint8Array.from(numbers(k))),
      way(C.bytes(u8), (k) => Uint8Array.from(numbers(k)), { afterDecode: (view: Uint8Array) => view.slice() })
    )
  ),
  cost("arrayUntil", "array(item, u8)", "callback", () =>
    alike(
      C.arrayUntil(u8, (size) => size < 255),
      C.array(u8, u8),
      lacing,
      ended
    )
  ),
  cost("arrayUntil of structs", "array(item, u8)", "callback", () =>
    alike(
      C.arrayUntil(Point(), ({ x }) => x === 0),
      Points(),
      (k) => [...points(k), { x: 0, y: 0 }],
      ended
    )
  ),
  cost("arrayUntil into a typed array", "typedArray", "callback", () =>
    alike(
      C.arrayUntil(u8, (size) => size < 255, { into: Uint8Array }),
      C.typedArray(Uint8Array, u8, u8),
      (k) => Uint8Array.from(lacing(k)),
      ended
    )
  ),
  cost("terminated by a number", "array(item, u8)", "plain", () =>
    alike(C.terminated(u8, 0), C.array(u8, u8), numbers, ended)
  ),
  cost("terminated by a struct", "array(item, u8)", "plain", () =>
    alike(C.terminated(Point(), { x: 0, y: 0 }), Points(), points, ended)
  ),
  cost("terminated by an empty string", "array(item, u8)", "plain", () =>
    alike(C.terminated(C.string(u8), ""), C.array(C.string(u8), u8), words, ended)
  ),
  cost("terminated by magic", "array(item, u8)", "plain", () =>
    alike(C.terminated(Point(), C.magic([0xff])), Points(), points, ended)
  ),
  cost("terminated by a constant", "array(item, u8)", "plain", () =>
    alike(C.terminated(Point(), C.constant(u16, 0)), Points(), points, ended)
  ),
  cost("loop until done", "array(item, 4)", "callback", () =>
    alike(C.loop({ ...counting, item: () => Point(), done: (n) => n === 4 }), C.array(Point(), 4), four)
  ),
  cost("loop whose item has the state", "array(item, 4)", "callback", () =>
    alike(
      C.loop({ ...counting, item: (n) => C.uint(C.compute([n], () => 16)), done: (n) => n === 4 }),
      C.array(u16, 4),
      (k) => listOf(4, k, (n) => below(65_536, n))
    )
  ),
  cost("loop to the end of its region", "array of the rest", "callback", () =>
    alike(C.loop({ ...counting, item: () => Point() }), C.array(Point()), points, { fillsRegion: true })
  )
]
