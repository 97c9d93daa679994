import type { Writer } from "../../../internal/cursor/Writer.js"
import { DecodeError } from "../../../internal/failure/errors.js"
import { expected, Failure, invalid, isFailure, trace } from "../../../internal/failure/Failure.js"
import type { Write } from "../../../internal/tree/Node.js"
import { readBack } from "../../../internal/tree/readBack.js"
import { Instance, pathTo, type Source, type Way } from "../Instance.js"
import { type LiveScope, run, state } from "../scope.js"
import { surveyOf } from "../unread/survey.js"
import { charge, type Declared, offsetOf, positionOf, streamOf, textOf } from "../whereabouts.js"
import { difference } from "./difference.js"
import { overwritesUnread } from "./leftovers.js"
import { contains, overlap, type Range, type Session } from "./Session.js"
import { type OutputStream, type Patch, writePiece } from "./Sheet.js"

/** An instance that is written into a stream, when an expression needs it or after the fields of `seq`. */
export class Placement implements Way {
  readonly kind = "write"
  readonly instance: Instance
  /** Whether it must read back as it was written. */
  isWritten = false
  /** It is unread and shares bytes with something that wins, so it only has to be readable. */
  isView = false
  stream: OutputStream | undefined = undefined
  patch: Patch | undefined = undefined
  private readonly above: Placement | undefined
  /** It is the same as one that it lies in, so the instances in it would go round for ever. */
  private repeats = false

  constructor(
    readonly scope: LiveScope,
    readonly declared: Declared,
    private readonly write: Write,
    private readonly given: unknown
  ) {
    this.instance = new Instance(scope, this)
    this.above = scope.run.session!.current
  }

  /** The decoded instance that was given, if the user has not read it. */
  get unread(): Instance | undefined {
    return this.given instanceof Instance && !this.given.isSeen ? this.given : undefined
  }

  get source(): Source | undefined {
    return this.given instanceof Instance ? this.given.source : undefined
  }

  /** Whether it was read from the bytes of its stream's own fields. */
  get liesInFields(): boolean {
    return this.source !== undefined && this.source.from < this.source.stream.at
  }

  /** Whether it was read from more than the bytes of its stream's own fields. */
  private get hasOwnBytes(): boolean {
    return this.source!.to > this.source!.stream.at + 7
  }

  private givenValue(): unknown {
    const given = this.given as { get?: () => unknown; _unreadable?: string } | undefined
    if (given?._unreadable !== undefined) return undefined
    try {
      return typeof given?.get === "function" ? given.get() : given
    } catch (thrown) {
      if (!(thrown instanceof DecodeError)) throw thrown
      if (thrown.reason._tag === "LimitExceeded") throw new Failure(thrown.reason)
      // Formats declare instances that only some files have. What cannot be read stays among the unread bytes.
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
    const stream = (this.stream = streamOf(declared, scope) as OutputStream)
    const { sheet, at } = stream
    const offset = offsetOf(declared, scope, stream)
    if (offset < 0 && sheet.askedSize) sheet.wanted = sheet.end - Number(offset) * 8
    const from = positionOf(stream, offset)
    const session = scope.run.session!
    session.hasUnread ||= this.unread !== undefined
    session.needsCheck = true
    this.isView = session.viewsFollow && this.sharesBytes(session, from)
    const { io, keeper } = state
    const { holes } = sheet
    const outer = session.current
    session.current = this
    state.io = stream
    state.keeper = scope.keeper
    sheet.holes = []
    try {
      const { bytes } = writePiece(scope.run.cursor as Writer, from, this.write, value, false)
      const patch = (this.patch = { from, to: from + bytes.length * 8, bytes, holes: sheet.holes })
      if (state.fitting?.isMeasuring) state.fitting.place(this)
      else if (!this.isView) this.checkRoom(stream, patch)
      // What the user has made is as large as it is. Only decoded instances can multiply unseen.
      charge(scope, this.unread ? bytes.length : 0, this.unread ? (session.formerSize ?? Infinity) : Infinity)
      const result = readBack(declared.target!, value)
      if (this.unread === undefined) session.owners.push(this)
      for (let one = this.above; one !== undefined && !this.repeats; one = one.above) {
        const alike = one.declared === declared && one.patch?.from === from
        this.repeats = alike && difference(result, one.instance.known, false) === undefined
      }
      this.isWritten = !this.isView
      if (this.isWritten) stream.put(patch)
      else if (patch.to <= (stream.knownEnd ?? Infinity)) stream.putView(patch, this.hasOwnBytes)
      return result
    } catch (thrown) {
      if (isFailure(thrown) && this.isView) return undefined
      throw thrown
    } finally {
      session.current = outer
      stream.at = at
      sheet.holes = holes
      state.io = io
      state.keeper = keeper
    }
  }

  private checkRoom(stream: OutputStream, patch: Patch): void {
    if (patch.to > (stream.knownEnd ?? Infinity)) {
      throw invalid(
        `it ends at ${(patch.to - stream.start) / 8}, outside its stream of ${stream.size} bytes` +
          (stream.sizedBy === undefined ? "" : `. Change ${textOf(stream.sizedBy)}, or use fit`)
      )
    }
    const gap = stream.obstacleTo(patch)
    const { pos } = this.declared
    if (gap !== undefined) throw overwritesUnread(stream, gap, typeof pos === "function" ? textOf(pos) : undefined)
  }

  /** Whether it is unread, and lay in bytes of fields or of instances that the user has read, and in no others now. */
  private sharesBytes({ owners }: Session, from: number): boolean {
    const source = this.unread?.source
    if (source === undefined) return false
    const shift = from - source.from
    const range = { from, to: source.to + shift }
    const { above } = this
    let shares = this.liesInFields || (above?.isView === true && contains(above.patch!, range))
    for (const owner of owners) {
      const patch = owner.patch!
      const shared = overlap(patch, range)
      if (shared === undefined || owner.stream!.sheet !== this.stream!.sheet) continue
      if (patch.holes.some((hole) => contains(hole, shared))) continue
      // One that the user has replaced does not know where it lay.
      const former: Range | undefined =
        owner.source ??
        surveyOf(this.unread!.scope.run)
          .sources.get(owner.declared)
          ?.get(patch.from - shift)
      if (former?.from !== patch.from - shift || overlap(former, source) === undefined) return false
      shares = true
    }
    return shares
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
