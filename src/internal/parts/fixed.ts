import type { Codec } from "../../Codec.js"
import { swapBytes } from "../cursor/bits.js"
import type { Reader } from "../cursor/Reader.js"
import type { Failure } from "../failure/Failure.js"
import { mistake, requireOneOf } from "../failure/mistakes.js"
import type { Emitter } from "../tree/emitters.js"
import { exactly } from "../tree/extent.js"
import { asCodec, BareNode, specOfLeaf } from "../tree/Node.js"
import type { Domain } from "../tree/shape.js"

export type Endian = "big" | "little"

/** A primitive that is one raw integer of up to 53 bits. It joins the compiler's runs with no more than this. */
export interface FixedSpec<A> {
  readonly label: string
  readonly width: number
  readonly endian?: Endian | undefined
  readonly domain?: Domain | undefined
  readonly isVoid?: boolean
  /** Set where some raw integers mean nothing. */
  readonly rejectRaw?: ((raw: number) => Failure | undefined) | undefined
  /** Left out, like `toRaw`, where the value is the raw integer. */
  readonly fromRaw?: (raw: number, lsb: boolean) => A
  readonly rejectValue: (value: unknown) => Failure | undefined
  readonly toRaw?: (value: A, lsb: boolean) => number
  /** For a field that rounds: what decoding gives for a value that it has accepted. */
  readonly readBack?: ((value: unknown) => unknown) | undefined
  /** Source for any of the four, which saves a call. A test is true where its function gives a failure. */
  readonly inline?: {
    readonly [K in "rejectRaw" | "fromRaw" | "rejectValue" | "toRaw"]?:
      ((input: string, g: Emitter) => string) | undefined
  }
}

export const endianOf = (
  where: string,
  width: number,
  options: { readonly endian?: Endian | undefined } | undefined
): Endian | undefined => {
  const endian = requireOneOf(where, "endian", options?.endian, ["big", "little"])
  if (endian === undefined || width % 8 === 0) return endian
  throw mistake(
    where,
    `endian orders whole bytes, but the width is ${width} bits. For fields inside a little-endian word, use lsbFirst`
  )
}

/** Whether the bytes run against the bit order. */
export const isSwapped = (endian: Endian | undefined, lsb: boolean): boolean =>
  endian !== undefined && (endian === "little") !== lsb

export const labelWithEndian = (name: string, width: number, endian: Endian | undefined): string =>
  endian === undefined ? `${name}(${width})` : `${name}(${width}, ${endian}-endian)`

export const fixed = <A>(spec: FixedSpec<A>): Codec<A> => {
  const { width, endian, rejectRaw, fromRaw, rejectValue, toRaw, inline } = spec
  const readRaw = (r: Reader): number => (isSwapped(endian, r.lsb) ? swapBytes(r.bits(width), width) : r.bits(width))
  const read = (r: Reader): unknown => {
    const raw = readRaw(r)
    const failure = rejectRaw?.(raw)
    if (failure !== undefined) throw failure
    return fromRaw === undefined ? raw : fromRaw(raw, r.lsb)
  }
  const leaf = specOfLeaf({
    label: spec.label,
    extent: exactly(width),
    domain: spec.domain,
    isVoid: spec.isVoid ?? false,
    readBack: spec.readBack,
    plain: (rejectRaw ?? fromRaw ?? toRaw) === undefined ? { endian } : undefined,
    read: (endian ?? rejectRaw ?? fromRaw) === undefined ? (r) => r.bits(width) : read,
    write: (w, value) => {
      const failure = rejectValue(value)
      if (failure !== undefined) throw failure
      const raw = toRaw === undefined ? (value as number) : toRaw(value as A, w.lsb)
      w.bits(isSwapped(endian, w.lsb) ? swapBytes(raw, width) : raw, width)
    },
    emitRead: (g) => {
      g.join(width, rejectRaw && ((r) => rejectRaw(readRaw(r))))
      const raw = g.value(g.bits(width, isSwapped(endian, g.lsb)))
      if (rejectRaw !== undefined) {
        const failure = g.apply(rejectRaw, raw)
        g.failIf(inline?.rejectRaw?.(raw, g) ?? failure, failure)
      }
      return fromRaw === undefined ? raw : g.value(inline?.fromRaw?.(raw, g) ?? g.apply(fromRaw, raw, `${g.lsb}`))
    },
    emitWrite: (g, value) => {
      const failure = g.apply(rejectValue, value)
      g.failIf(inline?.rejectValue?.(value, g) ?? failure, failure)
      const raw = toRaw === undefined ? value : (inline?.toRaw?.(value, g) ?? g.apply(toRaw, value, `${g.lsb}`))
      g.bits(raw, width, isSwapped(endian, g.lsb))
    }
  })
  return asCodec(new BareNode(leaf))
}

/** The source of a test that `value` is not an integer from `min` to `max`. */
export const notIntegerIn = (value: string, min: number, max: number): string => {
  const notNumber = `typeof ${value} !== "number"`
  if (min === 0 && max < 2 ** 31 && (max & (max + 1)) === 0) return `${notNumber} || (${value} & ${max}) !== ${value}`
  if (min === 0 && max === 2 ** 32 - 1) return `${notNumber} || ${value} >>> 0 !== ${value}`
  const whole = min >= -(2 ** 31) && max < 2 ** 31 ? `(${value} | 0)` : `Math.floor(${value})`
  return `${notNumber} || ${whole} !== ${value} || ${value} < ${min} || ${value} > ${max}`
}
