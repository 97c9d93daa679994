import type { Writer } from "../../../internal/cursor/Writer.js"
import { DecodeError } from "../../../internal/failure/errors.js"
import { expected, Failure, invalid, isFailure, trace } from "../../../internal/failure/Failure.js"
import type { Write } from "../../../internal/tree/Node.js"
import { readBack } from "../../../internal/tree/readBack.js"
import { Instance, pathTo, type Way } from "../Instance.js"
import { type LiveScope, run, state } from "../scope.js"
import type { InputStream } from "../Stream.js"
import { charge, type Declared, offsetOf, positionOf, streamOf } from "../whereabouts.js"
import { difference } from "./difference.js"
import { contains, type Range, type Session } from "./Session.js"
import { type OutputStream, writePiece } from "./Sheet.js"

/** An instance that is written into a stream, when an expression needs it or after the fields of `seq`. */
export class Placement implements Way {
  readonly kind = "write"
  readonly instance: Instance
  /** Whether it must read back as it was written. */
  isWritten = false
  range: Range | undefined = undefined
  private readonly above: Placement | undefined
  /** It is the same as one that it lies in, so the instances in it would go round for ever. */
  private repeats = false

  constructor(
    private readonly scope: LiveScope,
    readonly declared: Declared,
    private readonly write: Write,
    private readonly given: unknown
  ) {
    this.instance = new Instance(scope, this)
    this.above = scope.run.session!.current
  }

  /** The decoded instance that was given, if the user has not read it. */
  private get unread(): Instance | undefined {
    return this.given instanceof Instance && !this.given.isSeen ? this.given : undefined
  }

  private givenValue(): unknown {
    const given = this.given as { get?: () => unknown; _unreadable?: string } | undefined
    if (given?._unreadable !== undefined) return undefined
    try {
      return typeof given?.get === "function" ? given.get() : given
    } catch (thrown) {
      if (!(thrown instanceof DecodeError)) throw thrown
      if (thrown.reason._tag === "LimitExceeded") throw new Failure(thrown.reason)
      // Formats declare instances that only some files have. What cannot be read has no bytes to write.
      if (given instanceof Instance) return undefined
      throw invalid(thrown.message)
    }
  }

  work(scope: LiveScope): unknown {
    const { declared } = this
    const value = this.givenValue()
    if (value === undefined) return undefined
    if (declared.if !== undefined && !run(declared.if, scope)) {
      if (this.unread !== undefined) return undefined
      throw expected("undefined, because its condition is false", value)
    }
    const stream = streamOf(declared, scope) as OutputStream
    const offset = offsetOf(declared, scope, stream)
    if (offset < 0 && stream.sheet.askedSize) stream.sheet.wanted = stream.sheet.end - Number(offset) * 8
    const from = positionOf(stream, offset)
    const session = scope.run.session!
    const isView = this.isView(session, stream, from)
    session.hasViews ||= isView
    session.needsCheck = true
    const { at } = stream
    const { io } = state
    const outer = session.current
    session.current = this
    state.io = stream
    try {
      const { bytes } = writePiece(scope.run.cursor as Writer, from, this.write, value, false)
      const range = (this.range = { from, to: from + bytes.length * 8 })
      if (range.to > (stream.knownEnd ?? Infinity)) {
        throw invalid(`it ends at ${(range.to - stream.start) / 8}, outside its stream of ${stream.size} bytes`)
      }
      // What the user has made is as large as it is. Only decoded instances can multiply unseen.
      charge(scope, this.unread ? bytes.length : 0, this.unread ? (session.formerSize ?? Infinity) : Infinity)
      const result = readBack(declared.target!, value)
      if (this.unread === undefined) session.owners.push(this)
      for (let one = this.above; one !== undefined && !this.repeats; one = one.above) {
        const alike = one.declared === declared && one.range?.from === from
        this.repeats = alike && difference(result, one.instance.known, false) === undefined
      }
      this.isWritten = !(isView && session.viewsFollow)
      if (this.isWritten) stream.sheet.patches.push([from, bytes])
      return result
    } catch (thrown) {
      if (isFailure(thrown) && isView && session.viewsFollow) return undefined
      throw thrown
    } finally {
      session.current = outer
      stream.at = at
      state.io = io
    }
  }

  /** Whether it is unread, and lay and lies in bytes that `seq` or an instance that the user has read writes. */
  private isView({ owners }: Session, { sheet }: OutputStream, from: number): boolean {
    const source = this.unread?.source
    if (source === undefined) return false
    const to = from + source.to - source.from
    const input = this.unread!.scope.run.io as InputStream
    const inSeq = source.stream.bytes === input.bytes && source.to <= input.at && to <= sheet.seqEnd
    if (!this.scope.run.session!.viewsFollow) return inSeq || owners.length > 0
    const covers = ({ given, range }: Placement): boolean => {
      const its = given instanceof Instance ? given.source : undefined
      return its?.stream.bytes === source.stream.bytes && contains(its, source) && contains(range!, { from, to })
    }
    return (inSeq || owners.some(covers)) && !sheet.slack.some((gap) => gap.from < to && from < gap.to)
  }

  /** Writes the waiting instances from `first` on, and those in them. Unless `all`, only those that name no `io`. */
  static writeWaiting({ waiting }: Session, first: number, all: boolean): void {
    const unread: Array<Placement> = []
    const write = ({ above, declared, instance }: Placement): void => {
      if (above?.repeats || (!all && declared.io !== undefined)) return
      try {
        instance.get()
      } catch (thrown) {
        throw trace(thrown, pathTo(instance.scope.run.value, instance))
      }
    }
    // Those that the user has read go first, so that the others know whose bytes they lie in.
    for (let next = first, later = 0; next < waiting.length || later < unread.length;) {
      if (next === waiting.length) write(unread[later++])
      else if (waiting[next].unread === undefined) write(waiting[next++])
      else unread.push(waiting[next++])
    }
  }
}
