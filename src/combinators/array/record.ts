import type * as Option from "effect/Option"
import type { Codec, Size } from "../../Codec.js"
import { expected, Failure, invalid } from "../../internal/failure/Failure.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { show } from "../../internal/failure/show.js"
import { emitLoop } from "../../internal/parts/control.js"
import { withSize } from "../../internal/parts/determinant.js"
import { emitDeterminantWrite } from "../../internal/parts/emitDeterminant.js"
import { behindSuspend } from "../../internal/tree/below.js"
import { around, asCodec, domainOf, Node, nodeOf, RESHAPES } from "../../internal/tree/Node.js"
import { decodeBack, readBack, tryAlone } from "../../internal/tree/readBack.js"
import type { ArrayShape } from "../../internal/tree/shape.js"
import { WRONG_KIND } from "../../internal/tree/Trial.js"
import { array } from "./array.js"
import { struct } from "../struct/struct.js"
import { emitCount, emitItemRead } from "./emitRead.js"
import { emitItemsWrite } from "./Ending.js"

type Entry = { readonly key: unknown; readonly value: unknown }

type CountOrNone = Codec<Option.Option<number | bigint>>

/** How the entries are held. */
interface Holder {
  readonly name: string
  readonly is: (value: unknown) => boolean
  readonly create: () => never
  /** Tells whether the key was new. */
  readonly add: (held: never, key: never, value: unknown) => boolean
  readonly keysOf: (held: never) => ReadonlyArray<unknown>
  readonly get: (held: never, key: never) => unknown
}

const inObject: Holder = {
  name: "a plain object",
  is: (value) =>
    typeof value === "object" &&
    value !== null &&
    (Object.getPrototypeOf(value) ?? Object.prototype) === Object.prototype,
  create: () => ({}) as never,
  add: (held: Record<string, unknown>, key: string, value) => {
    if (!(key in held)) return ((held[key] = value), true)
    // An assignment to `__proto__` would set the prototype.
    const member = { value, enumerable: true, writable: true, configurable: true }
    return !Object.hasOwn(held, key) && Reflect.defineProperty(held, key, member)
  },
  keysOf: Object.keys,
  get: (held, key) => held[key]
}

const inMap: Holder = {
  name: "a Map",
  is: (value) => value instanceof Map,
  create: () => new Map() as never,
  add: (held: Map<unknown, unknown>, key, value) => held.size < held.set(key, value).size,
  keysOf: (held: Map<unknown, unknown>) => [...held.keys()],
  get: (held: Map<unknown, unknown>, key) => held.get(key)
}

const twice = (key: unknown): Failure => invalid(`the key ${show(key)} occurs twice`)

const recordNode = (key: Node, list: Node, { name, is, create, add, keysOf, get }: Holder): Node => {
  const shape = list.shape as ArrayShape
  const { item, count } = shape
  const checkedKeys = (held: unknown): ReadonlyArray<unknown> => {
    if (is(held)) return keysOf(held as never)
    throw expected(name, held)
  }
  const toEntries = (held: unknown): Array<Entry> =>
    checkedKeys(held).map((one) => ({ key: one, value: get(held as never, one as never) }))
  const decode = (entries: unknown): unknown => {
    const held = create()
    for (const entry of entries as Array<Entry>) if (!add(held, entry.key as never, entry.value)) throw twice(entry.key)
    return held
  }
  const { measure } = list.spec
  // Compiled code holds one entry at a time. Keys that round may come to be the same, which only a read back shows.
  const isDirect = count !== undefined && !key.lossy
  return new Node({
    ...around(list),
    label: "record",
    shape: { kind: "Transform", inner: list, decode },
    traits: RESHAPES,
    measure: measure && { ref: measure.ref, of: (held) => checkedKeys(held).length },
    readBack: (held, run) => {
      if (!is(held)) return WRONG_KIND
      const entries = toEntries(held)
      return decodeBack(list, entries, run, (seen) => (seen === entries ? held : decode(seen)))
    },
    reader: (engine) => {
      const read = engine.reader(list)
      return (r) => decode(read(r))
    },
    writer: (engine) => {
      const write = engine.writer(list)
      return (w, held) => {
        const entries = toEntries(held)
        write(w, entries)
        if (key.lossy) decode(entries.map((entry) => ({ key: readBack(key, entry.key, w), value: undefined })))
      }
    },
    emitRead: (g, self) => {
      if (count === undefined) return g.call(self)
      const total = emitCount(g, shape)
      const [held, counter, repeated] = [g.value(g.apply(create)), g.variable("0"), g.variable()]
      emitLoop(g, `for (; ${counter} < ${total}; ${counter}++)`, behindSuspend(item).phase, () =>
        g.field({ counter, plus: 0 }, () => {
          const entry = emitItemRead(g, item)
          g.line(`if (!${g.apply(add, held, `${entry}.key`, `${entry}.value`)}) ${repeated} ??= [${entry}.key]`)
        })
      )
      g.failIf(`${repeated} !== undefined`, g.apply(twice, `${repeated}[0]`))
      return held
    },
    emitWrite: (g, held, self) => {
      if (!isDirect) return g.call(self, held)
      const keys = g.attempt(g.apply(checkedKeys, held))
      emitDeterminantWrite(g, count, g.value(`${keys}.length`))
      emitItemsWrite(g, item, keys, (one) =>
        g.write(item, g.value(`{ key: ${one}, value: ${g.apply(get, held, one)} }`))
      )
    }
  })
}

/**
 * `count` keys, each with its value after it, as an object. With no count they fill the rest of the region. With
 * `{ into: Map }` the keys may be of any type. A key that occurs twice is an `InvalidValue`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const [u8, name] = [Codec.uint(8), Codec.cstring()]
 * Codec.decodeSync(Codec.record(name, u8, u8))(Uint8Array.of(1, 0x61, 0, 7)) // => { a: 7 }
 * Codec.encodeSync(Codec.record(u8, name, u8, { into: Map }))(new Map([[7, "a"]])) // => Uint8Array.of(1, 7, 0x61, 0)
 * ```
 */
export const record: {
  <V>(key: Codec<string>, value: Codec<V>, count: CountOrNone): Codec<Option.Option<Record<string, V>>>
  <K, V>(
    key: Codec<K>,
    value: Codec<V>,
    count: CountOrNone,
    options: { readonly into: MapConstructor }
  ): Codec<Option.Option<Map<K, V>>>
  <V>(key: Codec<string>, value: Codec<V>, count?: Size): Codec<Record<string, V>>
  <K, V>(
    key: Codec<K>,
    value: Codec<V>,
    count: Size | undefined,
    options: { readonly into: MapConstructor }
  ): Codec<Map<K, V>>
} = (
  key: Codec<unknown>,
  value: Codec<unknown>,
  given?: unknown,
  options?: { readonly into: unknown }
): Codec<never> => {
  const keyNode = nodeOf(key, "record's key")
  nodeOf(value, "record's value")
  if (options?.into !== undefined && options.into !== Map)
    throw mistake("record", "into must be Map, or left out for an object")
  if (options?.into === undefined && domainOf(keyNode) !== undefined && tryAlone(keyNode, "") === WRONG_KIND)
    throw mistake("record", `the keys of an object are strings, but these are ${keyNode.label}. Use { into: Map }`)
  return withSize(given, (count) => {
    const list = nodeOf(array(struct({ key, value }), count as Size), "record")
    return asCodec(recordNode(keyNode, list, options?.into === undefined ? inObject : inMap))
  })
}
