import * as Option from "effect/Option"
import * as C from "effect-bitcodec"
import { alike, type Case, cost, pair, way } from "../Case.js"
import {
  below,
  Event,
  event,
  eventBody,
  eventCases,
  eventFields,
  isPresent,
  kinds,
  listOf,
  maybe,
  Point,
  point,
  u16,
  u32,
  u8,
  word
} from "./parts.js"

const fieldsOf = <A>(tag: number, member: (field: number) => A): Record<string, A> =>
  Object.fromEntries(Array.from({ length: 10 }, (_, field) => [`c${tag}f${field}`, member(field)]))
const unionOf = (tags: ReadonlyArray<number>): C.Codec<unknown> =>
  C.union(
    u8,
    Object.fromEntries(
      tags.map((tag) => [`C${tag}`, [tag, C.struct(fieldsOf(tag, (field) => [u8, u16, u32][field % 3]))]])
    ) as never
  )
const occurring = [3, 40, 77, 111, 148]
// As a program's literals are, and unlike what `Object.fromEntries` gives, these are objects of fixed layout.
const wideValue = (k: number): unknown => {
  const tag = occurring[below(5, k)]
  return JSON.parse(JSON.stringify({ _tag: `C${tag}`, ...fieldsOf(tag, (field) => below(256, k + field)) }))
}

const Cell = () => C.string(C.int(32))
const Null = () => C.transform(C.constant(C.int(32), -1), { decode: () => null, encode: () => undefined })
const marked = (marker: number, codec: C.Codec<number>): C.Codec<number> =>
  C.transform(C.struct({ marker: C.constant(u8, marker), value: codec }), {
    decode: ({ value }) => value,
    encode: (value) => ({ value })
  })
const ofAnyWidth = (k: number): number => [below(256, k), 256 + below(60_000, k), 70_000 + k][below(3, k + 1)]
const ByWidth = () =>
  C.union(u8, { A: [0, C.struct({ value: u8 })], B: [1, C.struct({ value: u16 })], C: [2, C.struct({ value: u32 })] })
const widthOf = (value: number): object => ({ _tag: value < 256 ? "A" : value < 65_536 ? "B" : "C", value })
const optionalPoint = (k: number): object => ({ at: maybe(k, point) })
const OptionalPoint = () => C.struct({ at: C.optional(Point(), C.bool), pad: C.padding(7) })
const FlagFirst = () => C.struct({ pad: C.padding(7), at: C.optional(Point(), C.bool) })
const TwoKinds = () => C.union(u8, { A: [0, C.struct({ body: Point() })], B: [1, C.struct({ body: C.string(u8) })] })
const twoKinds = (k: number): object => (below(2, k) ? { _tag: "B", body: word(k) } : { _tag: "A", body: point(k) })
const chosen = (k: number): object => ({ kind: below(2, k), body: below(2, k) ? word(k) : point(k) })

interface Tree {
  readonly id: number
  readonly children: ReadonlyArray<Tree>
}
const tree = (k: number, depth = 2): Tree => ({
  id: below(65_536, k),
  children: listOf(depth && 1 + below(2, k), k, (n) => tree(n, depth - 1))
})
const level = (child: C.Codec<unknown>): C.Codec<unknown> => C.struct({ id: u16, children: C.array(child, u8) })

export const choices: ReadonlyArray<Case> = [
  cost("union of 150 ten-field cases, of which 5 occur", "a union of those 5", "wide", () =>
    alike(unionOf(Array.from({ length: 150 }, (_, tag) => tag)), unionOf(occurring), wideValue)
  ),
  cost("union(peek(u8)), with a constant first in each case", "union(u8)", "plain", () =>
    alike(
      C.union(
        C.peek(u8),
        eventCases((tag) => ({ tag: C.constant(u8, tag) }))
      ),
      Event(),
      event
    )
  ),
  cost("union(peek(u8, map))", "union(u8)", "callback", () =>
    alike(
      C.union(
        C.peek(u8, (byte) => byte & 3),
        eventCases((tag) => ({ tag: C.constant(u8, tag) }))
      ),
      Event(),
      event
    )
  ),
  cost("union with a fallback", "union(u8)", "plain", () =>
    alike(C.union(u8, eventCases(), { fallback: C.struct({ data: C.bytes(u8) }) }), Event(), event)
  ),
  cost("union of a varint tag", "union(u8)", "plain", () => alike(C.union(C.varint, eventCases()), Event(), event)),
  cost("union of a four-letter tag", "union(u32)", "plain", () =>
    alike(
      C.union(
        C.string(4),
        eventCases(undefined, (tag) => `tag${tag}`)
      ),
      C.union(
        u32,
        eventCases(undefined, (tag) => 0x74616730 + tag)
      ),
      event
    )
  ),
  cost("union of a derived tag", "union(u8)", "plain", () =>
    alike(
      C.extend(C.struct({ tag: C.derived(u8) }), ({ tag }) => ({ body: C.union(tag, eventCases()) })),
      C.struct({ body: Event() }),
      (k) => ({ body: event(k) })
    )
  ),
  cost("union of a given tag", "union(u8)", "plain", () =>
    pair(
      way(
        C.extend(C.struct({ tag: u8 }), ({ tag }) => ({ body: C.union(tag, eventCases()) })),
        (k) => ({ tag: below(3, k), body: event(k) })
      ),
      way(C.struct({ body: Event() }), (k) => ({ body: event(k) }))
    )
  ),
  cost("oneOf([constant(int(32), -1) as null, cell])", "the cell alone", "plain", () =>
    alike(C.oneOf([Null(), Cell()]), Cell(), word)
  ),
  cost("oneOf([null, cell]), of which a quarter are null", "the cell alone", "plain", () =>
    pair(
      way(C.oneOf([Null(), Cell()]), (k) => (isPresent(k) ? word(k) : null)),
      way(Cell(), (k) => (isPresent(k) ? word(k) : "")),
      { differs: "an empty cell stands for null" }
    )
  ),
  cost("oneOf of tagged structs", "union(u8)", "plain", () =>
    pair(
      way(
        C.oneOf(kinds.map((name, tag) => C.struct({ tag: C.constant(u8, tag), ...eventFields()[name] })) as never),
        eventBody
      ),
      way(Event(), event)
    )
  ),
  cost("oneOf of structs behind magic", "union(u32)", "plain", () =>
    pair(
      way(
        C.oneOf(kinds.map((name, tag) => C.struct({ tag: C.magic(`tag${tag}`), ...eventFields()[name] })) as never),
        eventBody
      ),
      way(
        C.union(
          u32,
          eventCases(undefined, (tag) => 0x74616730 + tag)
        ),
        event
      )
    )
  ),
  cost("oneOf of numbers that widen", "union(u8), chosen by the program", "callback", () =>
    pair(
      way(C.oneOf([marked(0, u8), marked(1, u16), marked(2, u32)]), ofAnyWidth),
      way(ByWidth(), ofAnyWidth, { afterDecode: ({ value }: { value: number }) => value, beforeEncode: widthOf })
    )
  ),
  cost("oneOf of null and a float that rounds", "the float alone", "plain", () => {
    const Real = () => marked(0, C.float(32))
    const value = (k: number): number => Math.fround(k / 7)
    const rounded = { beforeEncode: (x: number) => x + x / 2 ** 40 }
    return pair(way(C.oneOf([Null(), Real()]), value, rounded), way(Real(), value, rounded))
  }),
  cost("oneOf of null and a pointer", "the pointer alone", "plain", () => {
    const Far = () => C.pointer(C.int(32), C.cstring())
    return alike(C.oneOf([Null(), Far()]), Far(), word)
  }),
  cost("oneOf with a transform that has is", "the transform alone", "callback", () => {
    const is = (value: unknown): boolean => value instanceof Set
    const Members = () =>
      C.transform(C.array(u8, u8), { decode: (items) => new Set(items), encode: (set) => [...set], is })
    return alike(C.oneOf([Null(), Members()]), Members(), (k) => new Set(listOf(4, k, (n) => below(256, n))))
  }),
  cost("dynamic between two codecs", "union", "callback", () => {
    const bodies = [Point(), C.string(u8)]
    return pair(
      way(
        C.extend(C.struct({ kind: u8 }), ({ kind }) => ({ body: C.dynamic(kind, (n) => bodies[n & 1]) })),
        chosen
      ),
      way(TwoKinds(), twoKinds)
    )
  }),
  cost("dynamic that makes its codec", "union", "callback", () =>
    pair(
      way(
        C.extend(C.struct({ kind: u8 }), ({ kind }) => ({
          body: C.dynamic(kind, (n) => (n ? C.string(u8) : Point()))
        })),
        chosen
      ),
      way(TwoKinds(), twoKinds)
    )
  ),
  cost("suspend, three levels deep", "the levels written out", "plain", () => {
    const Tree: C.Codec<unknown> = level(C.suspend(() => Tree))
    return alike(Tree, level(level(level(u8))), (k) => tree(k))
  }),
  cost("optional(codec, bool)", "union(u8)", "plain", () =>
    pair(
      way(FlagFirst(), optionalPoint),
      way(C.struct({ at: C.union(u8, { None: [0, C.struct({})], Some: [1, C.struct({ value: Point() })] }) }), (k) => ({
        at: isPresent(k) ? { _tag: "Some", value: point(k) } : { _tag: "None" }
      }))
    )
  ),
  cost("optional off the byte boundary", "optional on it", "plain", () =>
    alike(OptionalPoint(), FlagFirst(), optionalPoint, { differs: "the padding is on the other side" })
  ),
  cost("optional on a derived flag", "optional(codec, bool)", "plain", () =>
    alike(
      C.extend(C.struct({ pad: C.padding(7), has: C.derived(C.bool) }), ({ has }) => ({
        at: C.optional(Point(), has)
      })),
      FlagFirst(),
      optionalPoint
    )
  ),
  cost("optional on a given flag", "optional(codec, bool)", "plain", () =>
    pair(
      way(
        C.extend(C.struct({ pad: C.padding(7), has: C.bool }), ({ has }) => ({ at: C.optional(Point(), has) })),
        (k) => ({ has: isPresent(k), at: maybe(k, point) })
      ),
      way(FlagFirst(), optionalPoint)
    )
  ),
  cost("optional on a peek", "optional(codec, bool)", "callback", () =>
    alike(
      C.struct({
        at: C.optional(
          Point(),
          C.peek(u8, (next) => next !== 0)
        ),
        end: C.magic([0])
      }),
      FlagFirst(),
      optionalPoint,
      { differs: "a zero after the data in place of a flag before it" }
    )
  ),
  cost("optional with no flag", "optional(codec, bool)", "plain", () =>
    alike(C.struct({ pad: C.padding(8), at: C.optional(Point()) }), FlagFirst(), optionalPoint, {
      differs: "there is no flag",
      fillsRegion: true
    })
  ),
  cost("when on a derived flag", "optional(codec, bool)", "plain", () =>
    pair(
      way(
        C.extend(C.struct({ pad: C.padding(7), has: C.derived(C.bool) }), ({ has }) => ({ at: C.when(has, Point()) })),
        (k) => ({ at: Option.getOrUndefined(maybe(k, point)) })
      ),
      way(FlagFirst(), optionalPoint)
    )
  ),
  cost("when on a compute, with otherwise", "optional(codec, bool)", "callback", () =>
    pair(
      way(
        C.extend(C.struct({ version: u8 }), ({ version }) => ({
          depth: C.when(
            C.compute([version], (v) => v >= 1),
            u16,
            8
          )
        })),
        (k) => ({ version: Number(isPresent(k)), depth: isPresent(k) ? k : 8 })
      ),
      way(C.struct({ pad: C.padding(7), depth: C.optional(u16, C.bool) }), (k) => ({ depth: maybe(k, () => k) }))
    )
  ),
  cost("when with a Ref as otherwise", "optional(codec, bool)", "plain", () =>
    pair(
      way(
        C.extend(C.struct({ width: u8, pad: C.padding(7), has: C.bool }), ({ has, width }) => ({
          height: C.when(has, u16, width)
        })),
        (k) => ({ width: 9, has: isPresent(k), height: isPresent(k) ? k : 9 })
      ),
      way(C.struct({ width: u8, pad: C.padding(7), height: C.optional(u16, C.bool) }), (k) => ({
        width: 9,
        height: maybe(k, () => k)
      }))
    )
  ),
  cost("sentinel", "a number, wrapped by the program", "plain", () =>
    pair(
      way(C.sentinel(u16, 0xffff), (k) => maybe(k, () => k)),
      way(u16, (k) => maybe(k, () => k), {
        afterDecode: (n: number) => (n === 0xffff ? Option.none() : Option.some(n)),
        beforeEncode: (n: Option.Option<number>) => (n._tag === "Some" ? n.value : 0xffff)
      })
    )
  ),
  cost("peek as a field", "the field itself", "plain", () =>
    pair(
      way(C.struct({ next: C.peek(u8), at: Point() }), (k) => ({ next: point(k).x >> 8, at: point(k) })),
      way(C.struct({ at: Point() }), (k) => ({ at: point(k) }))
    )
  )
]
