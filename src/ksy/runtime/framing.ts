import type { Ref } from "../../Codec.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import { needEnd } from "../../internal/cursor/reading.js"
import { allocate } from "../../internal/cursor/Writer.js"
import { invalid, lengthMismatch } from "../../internal/failure/Failure.js"
import type { Process } from "./process.js"
import type { Amount, Expression } from "./scope.js"
import type { Stored } from "./unread/Keeper.js"
import { sameBytes } from "./write/difference.js"

/** Where the content of a substream ends, as the keys of the same names say in a `.ksy`. */
export interface Ending {
  /** It is looked for at multiples of its own length. */
  readonly terminator?: ReadonlyArray<number> | undefined
  readonly padRight?: number | undefined
  readonly include?: boolean | undefined
  readonly consume?: boolean | undefined
  readonly eosError?: boolean | undefined
}

export interface Framing extends Ending {
  /** By default, up to the terminator if there is one, and otherwise the rest of the stream. */
  readonly size?: Expression<number | bigint> | Ref<number | bigint> | number | "rest" | undefined
  readonly process?: Expression<Process> | undefined
  /** The value, which is a struct, holds the bytes that it does not read, and encoding writes them back. */
  readonly keep?: boolean | undefined
  /** The struct around it holds under this name what the value does not show, such as bytes behind the terminator. */
  readonly keepAs?: string | undefined
  /** The codec reads on in the stream around it, and only `keep` or `keepAs` counts. */
  readonly inline?: boolean | undefined
}

export const variableSize = ({ size }: Framing): Amount | undefined =>
  typeof size === "function" || typeof size === "object" ? (size as Amount) : undefined

const indexOf = (bytes: Uint8Array, terminator: ReadonlyArray<number>): number => {
  if (terminator.length === 1) return bytes.indexOf(terminator[0])
  for (let at = 0; at + terminator.length <= bytes.length; at += terminator.length) {
    if (terminator.every((byte, k) => bytes[at + k] === byte)) return at
  }
  return -1
}

/** The length of the content in a field of a given size: up to the terminator, or without one up to the padding. */
export const contentLength = (field: Uint8Array, { terminator, padRight, include }: Ending): number => {
  const at = terminator === undefined ? -1 : indexOf(field, terminator)
  if (at >= 0) return at + (include ? terminator!.length : 0)
  let end = field.length
  while (end > 0 && field[end - 1] === padRight) end--
  return end
}

/** Looks ahead for the terminator. Gives the length of the content, and how many bytes after it are passed over. */
export const scan = (r: Reader, { terminator, include, consume, eosError }: Ending): readonly [number, number] => {
  const start = r.position
  const width = terminator!.length
  let found = false
  while (!found && r.remaining >= width * 8) {
    found = true
    for (const byte of terminator!) if (r.bits(8) !== byte) found = false
  }
  if (!found && eosError !== false) throw r.short(width * 8)
  if (!found) needEnd(r)
  const before = found ? (r.position - start) / 8 - width : Math.floor((r.position + r.remaining - start) / 8)
  r.seek(start)
  if (!found) return [before, 0]
  const length = before + (include ? width : 0)
  return [length, before + (consume === false ? 0 : width) - length]
}

const joined = (
  content: Uint8Array,
  tail: ReadonlyArray<number> | Uint8Array,
  size: number,
  fill: number
): Uint8Array => {
  const field = allocate(size).fill(fill, content.length)
  field.set(content)
  field.set(tail.slice(0, size - content.length), content.length)
  return field
}

/** Whether the bytes of a field behind its content are those that `fitted` puts there. */
export const isRegular = (
  field: Uint8Array,
  length: number,
  { terminator = [], padRight = 0, include }: Ending
): boolean => {
  const first = include || field.length - length < terminator.length ? length : length + terminator.length
  for (let k = length; k < field.length; k++)
    if (field[k] !== (k < first ? terminator[k - length] : padRight)) return false
  return true
}

/** What lay behind the content when it was read. Among the items of a field, it is found by its content first. */
export const remainderFor = (
  content: Uint8Array,
  ending: Ending,
  { own, all }: Stored
): { readonly bytes: Uint8Array; readonly isRegular: boolean } | undefined => {
  const holds = (field: Uint8Array): boolean => sameBytes(field.subarray(0, contentLength(field, ending)), content)
  const field = own === undefined || holds(own) ? own : (all.find(({ bytes }) => holds(bytes))?.bytes ?? own)
  if (field === undefined) return undefined
  const length = contentLength(field, ending)
  return { bytes: field.subarray(length), isRegular: isRegular(field, length, ending) }
}

/** A field of `size` bytes that reads back as the content. With no size, the shortest one. */
export const fitted = (
  content: Uint8Array,
  ending: Ending,
  size: number | undefined,
  remainder?: Uint8Array
): Uint8Array => {
  const { terminator = [], padRight, include } = ending
  if (content.length > (size ?? Infinity)) throw lengthMismatch(size, content.length)
  const tail = remainder ?? (include ? [] : terminator)
  const room = size ?? content.length + tail.length
  const field = joined(content, room - content.length < tail.length ? [] : tail, room, padRight ?? 0)
  const length = contentLength(field, ending)
  if (length === content.length) return field
  throw invalid(`its ${content.length} bytes would read back as ${length}, because of the terminator or the padding`)
}

/** The bytes of a field that has a terminator and no size. `atEnd` says that its stream has no room for one. */
export const terminated = (content: Uint8Array, ending: Ending, atEnd: boolean): Uint8Array => {
  const { terminator = [], include, consume, eosError } = ending
  const width = terminator.length
  const at = indexOf(content, terminator)
  if (at >= 0 && !(include && at === content.length - width)) throw invalid(`it holds its terminator, at byte ${at}`)
  if (at >= 0) return consume === false ? content.subarray(0, at) : content
  if (eosError === false && (atEnd || include || content.length % width !== 0)) return content
  if (include) throw invalid("it must end with its terminator")
  if (content.length % width !== 0) throw invalid(`its length must be a multiple of ${width}, as its terminator's is`)
  return consume === false ? content : joined(content, terminator, content.length + width, 0)
}
