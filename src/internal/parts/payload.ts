import type { Codec } from "../../Codec.js"
import type { Reader } from "../cursor/Reader.js"
import { restLength, takeBytes } from "../cursor/reading.js"
import { allocate, type Writer } from "../cursor/Writer.js"
import { putBytes, seal } from "../cursor/writing.js"
import type { ReadEmitter, WriteEmitter } from "../tree/emitters.js"
import { inSequence, wholeBytes } from "../tree/extent.js"
import { define, type Node } from "../tree/Node.js"
import type { Determinant } from "../tree/shape.js"
import { emitBranches, emitNeedBytes, emitNeedEnd, emitSeal } from "./control.js"
import { determinantExtent, determinantWriter, sizeOf, sizeRange, sizeReader, withDeterminant } from "./determinant.js"
import { emitDeterminantWrite, emitSizeRead } from "./emitDeterminant.js"
import { takesTheRest } from "./restRegion.js"

/** A value that is a run of whole bytes. The functions throw a `Failure` for what they cannot convert. */
export interface Content<A> {
  readonly decode: (bytes: Uint8Array, start: number, length: number) => A
  /** `decode` of `u` from `i` on, as source that cannot fail. */
  readonly emitDecode?: (g: ReadEmitter, length: string) => string
  /** Checks the value and returns its length in bytes. */
  readonly measure: (value: unknown) => number
  readonly encode: (value: A, bytes: Uint8Array, start: number, length: number) => void
  readonly readBack: (value: unknown) => unknown
  readonly traits?: number
  /** Emits a try at writing the value before its size, where measuring it costs as much as writing it. */
  readonly emitAhead?:
    ((g: WriteEmitter, value: string, size: Determinant | undefined) => Ahead | undefined) | undefined
}

/** The sources that go with content that was written before its size. */
export interface Ahead {
  /** Its length, or -1 if it was not written. */
  readonly length: string
  /** A test, once the size is written, that the content is right behind it. */
  readonly inPlace: string
  /** The statements that mend what writing the size has done to it. */
  readonly repair: string
}

type Encoder<A> = Pick<Content<A>, "encode">

export const readContent = <A>(r: Reader, content: Content<A>, length: number): A => {
  // The reader of a source has no array of its own.
  if (r.bit !== 0 || r.copies || r.bytes.length === 0) return content.decode(takeBytes(r, length), 0, length)
  r.need(length * 8)
  r.index += length
  return content.decode(r.bytes, r.index - length, length)
}

/** Longer content goes through `putBytes`, which lets a sink take it in pieces. */
const DIRECT_BYTES = 4096

export const writeContent = <A>(w: Writer, content: Encoder<A>, value: A, length: number): void => {
  if (w.bit === 0 && (length <= DIRECT_BYTES || w.sink === undefined)) {
    w.room(length * 8)
    content.encode(value, w.bytes, w.index, length)
    w.index += length
  } else if (value instanceof Uint8Array) {
    putBytes(w, value)
  } else {
    const bytes = allocate(length)
    content.encode(value, bytes, 0, length)
    putBytes(w, bytes)
  }
}

/** Emits `writeContent`. */
export const emitContentWrite = <A>(
  g: WriteEmitter,
  self: Node,
  content: Encoder<A>,
  value: string,
  length: string
): void => {
  g.flush()
  const write = (w: Writer, given: A, bytes: number): void => writeContent(w, content, given, bytes)
  const call = (): unknown => g.callWith(self, write, 0, value, length)
  const direct = (): void => g.line(`${g.apply(content.encode, value, "u", "i", length)}; i += ${length}`)
  if (g.phase !== 0) call()
  else if (g.presized) direct()
  else {
    emitBranches(g, [
      [`if (i + ${length} <= u.length)`, direct],
      ["else", call]
    ])
  }
}

const emitWrite = <A>(
  g: WriteEmitter,
  value: string,
  self: Node,
  size: Determinant | undefined,
  content: Content<A>
): void => {
  g.flush()
  const ahead = content.emitAhead?.(g, value, size)
  const measured = g.apply(content.measure, value)
  const length = g.attempt(ahead ? `${ahead.length} >= 0 ? ${ahead.length} : ${measured}` : measured)
  if (size !== undefined) emitDeterminantWrite(g, size, length)
  const write = (): void => emitContentWrite(g, self, content, value, length)
  if (ahead === undefined) write()
  else {
    emitBranches(g, [
      [`if (${ahead.inPlace})`, () => g.line(`${ahead.repair}; i += ${length}`)],
      ["else", write]
    ])
  }
  if (size === undefined) emitSeal(g)
}

const emitRestLength = (g: ReadEmitter, self: Node): string => {
  emitNeedEnd(g, self)
  return g.value(`end - i - ((${g.bit} + 7) >> 3)`)
}

const emitRead = <A>(g: ReadEmitter, self: Node, size: Determinant | undefined, content: Content<A>): string => {
  const length = size === undefined ? emitRestLength(g, self) : emitSizeRead(g, size)
  if (g.phase !== 0) return g.callWith(self, (r: Reader, bytes: number) => readContent(r, content, bytes), 0, length)
  emitNeedBytes(g, length)
  const value = content.emitDecode?.(g, length) ?? g.attempt(g.apply(content.decode, "u", "i", length))
  g.line(`i += ${length}`)
  return value
}

/** Content with a size, or up to the end of the region. */
export const payload = <A>(
  name: string,
  given: unknown,
  encoding: string | undefined,
  content: Content<A>
): Codec<A> => {
  const size = given === undefined ? undefined : sizeOf(given, name)
  const { measure } = content
  const shape = { kind: "Payload", size, encoding, measure } as const
  return define({
    ...withDeterminant(size, [], measure),
    label: encoding === undefined ? name : `${name}(${encoding})`,
    shape,
    traits: content.traits,
    readBack: content.readBack,
    extent: inSequence([determinantExtent(size), wholeBytes(...sizeRange(size))]),
    ...(size === undefined ? takesTheRest : { takesRest: "never" }),
    reader: (engine) => {
      const readSize = size === undefined ? (r: Reader): number => restLength(r) : sizeReader(size, engine, "length")
      return (r) => readContent(r, content, readSize(r))
    },
    writer: (engine) => {
      const writeSize = size && determinantWriter(size, engine)
      return (w, value) => {
        const length = measure(value)
        writeSize?.(w, length)
        writeContent(w, content, value as A, length)
        if (size === undefined) seal(w)
      }
    },
    emitRead: (g, self) => emitRead(g, self, size, content),
    emitWrite: (g, value, self) => emitWrite(g, value, self, size, content)
  })
}
