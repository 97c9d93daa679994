import { isBytes, MAX_SAFE } from "../../../internal/cursor/bits.js"
import { checkInteger, expected, isFailure, locate, toDecodeError, trace } from "../../../internal/failure/Failure.js"
import type { Members, Run } from "../scope.js"
import type { InputStream } from "../Stream.js"
import { gapsIn, surveyOf } from "./survey.js"

/** Bytes that no field reads. With neither `offset` nor `field`, they follow the last field of their region. */
export interface Leftover {
  /** From the start of a region that instances read. */
  readonly offset?: number | undefined
  /** Nothing lay behind them, so they may move on when the rest grows. */
  readonly atEnd?: boolean | undefined
  /** They are all the stored bytes of this field, or the bits that fill its last byte. */
  readonly field?: string | undefined
  /** Which item of the field, if not the first. */
  readonly index?: number | undefined
  readonly bytes: Uint8Array
}

/** The `field` of the bits that fill the last byte of a region's fields. */
export const END = "_end"

/** The key of a value's `Unread`. A spread copies it, and `Object.keys` does not list it. */
export const UNREAD: unique symbol = /* @__PURE__ */ Symbol.for("effect-bitcodec/ksy/unread")

/** What lies behind the fields of a region. Instances of `run` may read some of it. */
export interface Tail {
  readonly bytes: Uint8Array
  readonly offset: number
  readonly stream: InputStream
  readonly run: Run | undefined
}

/** What decoding has passed over in one struct. */
export class Unread {
  readonly #ofFields: Array<Leftover> = []
  /** Fields that encoding would store alike. They only tell `fit` whether a size counts the terminator. */
  readonly #regular: Array<Leftover> = []
  #tail: Tail | undefined
  #ofRegion: ReadonlyArray<Leftover> | undefined
  /** Set if the struct's own instances may add to it. */
  #run: Run | undefined

  get run(): Run | undefined {
    return this.#run ?? this.#tail?.run
  }

  get regular(): ReadonlyArray<Leftover> {
    return this.#regular
  }

  add(leftover: Leftover, isRegular = false): void {
    ;(isRegular ? this.#regular : this.#ofFields).push(leftover)
  }

  openIn(run: Run): void {
    this.#run = run
  }

  setTail(tail: Tail): void {
    this.#tail = tail
  }

  /** It reads every instance that may lie in the region. */
  list(): Array<Leftover> {
    if (this.#run !== undefined) surveyOf(this.#run)
    const ofRegion = (this.#ofRegion ??= this.#tail && gapsIn(this.#tail)) ?? []
    return [...this.#ofFields, ...ofRegion]
  }
}

export const unreadOf = (value: unknown): Unread | undefined => (value as { [UNREAD]?: Unread } | undefined)?.[UNREAD]

/** For those who are neither decoding nor encoding, and so expect an error and no `Failure`. */
export const listUnread = (value: object): Array<Leftover> => {
  try {
    return unreadOf(value)?.list() ?? []
  } catch (thrown) {
    throw isFailure(thrown) ? toDecodeError(locate(thrown, 0)) : thrown
  }
}

/** Unless `isListed`, a spread may lose it, and a comparison does not see it. */
export const attach = (value: object, unread: Unread, isListed: boolean): void => {
  if (isListed && !(UNREAD in value)) (value as Record<symbol, unknown>)[UNREAD] = unread
  else Object.defineProperty(value, UNREAD, { value: unread, enumerable: isListed, configurable: true, writable: true })
}

/** Lets `encodeOver` see whether a value has brought its own unread bytes, and encode one as if it had not. */
export const usage: { found: number; isIgnored: boolean } = { found: 0, isIgnored: false }

const checked = (given: unknown): Leftover => {
  const leftover = (given ?? {}) as Leftover
  if (!isBytes(leftover.bytes)) throw trace(expected("a Uint8Array", leftover.bytes), ["bytes"])
  if (leftover.offset !== undefined) checkInteger(leftover.offset, 0, MAX_SAFE)
  return leftover
}

/** What is to be written with a value. The key `_unread`, as in the command line's JSON, takes the place of its own. */
export const leftoversOf = (value: unknown): ReadonlyArray<Leftover> => {
  if (usage.isIgnored) return []
  const given = (value as Members | undefined)?.["_unread"] ?? unreadOf(value)?.list() ?? []
  if (!Array.isArray(given)) throw trace(expected("an array", given), ["_unread"])
  usage.found += given.length
  return given.map((leftover, k) => {
    try {
      return checked(leftover)
    } catch (thrown) {
      throw trace(thrown, ["_unread", k])
    }
  })
}

export const isZero = (bytes: Uint8Array): boolean => bytes.every((byte) => byte === 0)
