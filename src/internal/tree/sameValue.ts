interface Lazy {
  get(): unknown
}

const isLazy = (value: object): value is Lazy => "~effect-bitcodec/Lazy" in value

const bytesOf = (data: ArrayBufferView | ArrayBuffer): Uint8Array =>
  "buffer" in data ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength) : new Uint8Array(data)

/** One that cannot be read equals nothing. */
const contentOf = (lazy: Partial<Lazy>): unknown => {
  try {
    return lazy.get?.()
  } catch (thrown) {
    const tag = (thrown as { _tag?: unknown } | undefined)?._tag
    if (tag === "DecodeError" || tag === "SourceError") return Symbol()
    throw thrown
  }
}

/** Deep equality of decoded values. It keeps no cache, because users may change a value between two encodes. */
export const sameValue = (a: unknown, b: unknown): boolean => {
  if (a === b || Object.is(a, b)) return true
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return false
  if (isLazy(a) || isLazy(b)) return sameValue(contentOf(a), contentOf(b))
  if (Object.prototype.toString.call(a) !== Object.prototype.toString.call(b)) return false
  if (a instanceof Date) return Object.is(a.getTime(), (b as Date).getTime())
  if (a instanceof Map || a instanceof Set) return sameValue([...a], [...(b as Iterable<unknown>)])
  if (ArrayBuffer.isView(a) && "length" in a) {
    const [x, y] = [a, b] as Array<Uint8Array>
    return x.length === y.length && x.every((item, k) => item === y[k] || Object.is(item, y[k]))
  }
  if (ArrayBuffer.isView(a) || a instanceof ArrayBuffer) return sameValue(bytesOf(a), bytesOf(b as ArrayBuffer))
  const keys = Object.keys(a)
  // What a URL or an instance with private fields holds shows only in its text.
  if (keys.length === 0 && typeof a.toString === "function" && typeof b.toString === "function" && `${a}` !== `${b}`)
    return false
  return (
    keys.length === Object.keys(b).length &&
    (a as { _tag?: unknown })._tag === (b as { _tag?: unknown })._tag &&
    keys.every((key) => Object.hasOwn(b, key) && sameValue(a[key as never], b[key as never]))
  )
}
