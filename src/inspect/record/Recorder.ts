import type { Reader } from "../../internal/cursor/Reader.js"
import { DecodeError, type DecodeReason } from "../../internal/failure/errors.js"
import { type Failure, isFailure } from "../../internal/failure/Failure.js"
import { Bookmark } from "../../internal/layout/Bookmark.js"
import { mayHave } from "../../internal/tree/below.js"
import { type Engine, LAZY, type Node, type Read, type Role } from "../../internal/tree/Node.js"
import { type Cell, withCells } from "../../internal/tree/refs.js"
import { valueText } from "../summary.js"
import type { Access } from "./Access.js"
import { Budget } from "./Budget.js"
import { Claims, isSolid } from "./Claims.js"
import { readAgain } from "./detour.js"
import { contentOf, takingWhole } from "./failedRegion.js"
import { Lazies, type LookFailed } from "./Lazies.js"
import { clearFailed } from "./marks.js"
import { Recorded, type Site } from "./Recorded.js"
import { isTrailer, searchReader, type TakeBack } from "./search.js"
import { Sums } from "./sums.js"

/** An array that is being read. */
interface Repetition {
  /** The Ref that differs from item to item. */
  readonly cell: Cell | undefined
  count: number
  /** Records the latest item, if that was read without a record. It started at `latest`, with `state` in the cell. */
  recordLatest: ((r: Reader, index: number) => unknown) | undefined
  latest: Bookmark
  bits: number
  state: unknown
  /** For the item under way, which may be no more than a try. */
  next: Bookmark
}

const writer = (): never => {
  throw new Error("effect-bitcodec: the inspector does not encode")
}

const perNode = (build: (node: Node) => Read): ((node: Node) => Read) => {
  const reads = new WeakMap<Node, Read>()
  return (node) => {
    let read = reads.get(node)
    if (read === undefined) reads.set(node, (read = build(node)))
    return read
  }
}

/**
 * Notes each field around the interpreter's own read. Items that are not kept are read at full speed with no record,
 * and one that turns out to be the last or to fail is read again.
 */
export class Recorder {
  readonly root: Recorded
  readonly claims: Claims = new Claims()
  readonly sums: Sums = new Sums(() => this.current)
  readonly lazies: Lazies = new Lazies()
  private readonly budget: Budget
  private current: Recorded
  private depth = 0
  private repetition: Repetition | undefined = undefined
  /** Where the transformed bytes of the innermost tunnel pretend to start, or -1. */
  private tunnelStart = -1

  // What is solid has its claim noted as a whole, so the engines for its inside note none.
  private readonly passing: Engine = {
    observes: true,
    writer,
    reader: perNode((node) => this.unrecorded(node, this.passing))
  }
  private readonly claiming: Engine = {
    observes: true,
    writer,
    reader: perNode((node) =>
      this.claims.watch(node, this.unrecorded(node, isSolid(node) ? this.passing : this.claiming))
    )
  }
  private readonly recording = this.engine(this.passing, (node) => this.build(node, this.recording))
  private readonly recordingAndClaiming: Engine = this.engine(this.claiming, (node) =>
    this.claims.watch(node, this.build(node, isSolid(node) ? this.recording : this.recordingAndClaiming))
  )

  constructor(
    private readonly node: Node,
    private readonly access: Access,
    maxItems: number,
    maxFields: number
  ) {
    this.current = this.root = new Recorded(undefined, "", { codec: node.label, isPart: true }, 0, "msb", false)
    this.budget = new Budget(this.root, maxItems, maxFields)
  }

  read(r: Reader): unknown {
    try {
      return this.record(this.root, r, this.recordingAndClaiming.reader(this.node))
    } finally {
      this.budget.finish()
    }
  }

  private engine(unrecorded: Engine, build: (node: Node) => Read): Engine {
    const plain = perNode(build)
    const reader = (node: Node, role?: Role): Read => {
      const read = plain(node)
      if (role === undefined) return read
      const site = { codec: node.label, isPart: role !== "item" && "part" in role }
      if (role === "item") return this.item(site, read, unrecorded.reader(node))
      if ("field" in role) return (r) => this.record(this.open(role.field, site, r), r, read)
      const name = `(${role.part})`
      const readPart: Read = (r) => this.record(this.open(name, site, r), r, read)
      return role.part === "content" ? this.tunnelled(readPart) : readPart
    }
    return { observes: true, reader, writer }
  }

  private unrecorded(node: Node, engine: Engine): Read {
    const { shape } = node
    if (engine === this.passing && !mayHave(node, LAZY)) return this.access.fast.reader(node)
    if (shape.kind === "Lazy") return this.lazy(node, engine.reader(shape.inner), () => undefined)
    return isTrailer(node) ? searchReader(node, engine, () => this.markTries(false)) : this.access.reader(node, engine)
  }

  private build(node: Node, engine: Engine): Read {
    const { shape } = node
    if (shape.kind === "Lazy")
      return this.lazy(node, engine.reader(shape.inner, { part: "value" }), (failure, isFirst) =>
        this.unreadable(failure, isFirst)
      )
    if (isTrailer(node)) return searchReader(node, engine, () => this.markTries(true))
    const content = contentOf(node)
    const readOn = (parts: Engine): Read => this.access.reader(node, parts)
    const read = this.sums.watch(node, content === undefined ? readOn(engine) : takingWhole(content, engine, readOn))
    if (shape.kind === "Array") return this.repeated(read, shape.index)
    if (shape.kind === "Loop") return this.repeated(read, shape.state)
    return shape.kind === "Terminated" ? this.repeated(read, undefined) : read
  }

  private lazy(node: Node, look: Read, failed: LookFailed): Read {
    return this.lazies.reader(this.access.fast.reader(node), this.access.forShow(look), failed)
  }

  /** Lets the value of a lazy field, which has just failed, say why in place of a mark. */
  private unreadable({ reason, bitOffset }: Failure, isFirst: boolean): Recorded {
    const value = this.current.children.at(-1)!
    const end = clearFailed(value)
    const place = { path: [], bitOffset: bitOffset < 0 ? value.bitOffset : bitOffset }
    value.summary = `unreadable ${new DecodeError({ reason: reason as DecodeReason, ...place }).message}`
    if (isFirst) for (const field of end.outwards()) field.pinned = true
    return end
  }

  private markTries(recorded: boolean): TakeBack {
    const unclaim = this.claims.mark()
    const { current: parent, lazies } = this
    const { trouble } = lazies
    return () => {
      unclaim()
      lazies.trouble = trouble
      if (!recorded) return undefined
      const tried = parent.children.pop()!
      this.budget.remove([tried])
      return () => parent.append(tried)
    }
  }

  private tunnelled(read: Read): Read {
    return (r) => {
      const outer = this.tunnelStart
      this.tunnelStart = r.position
      try {
        return read(r)
      } finally {
        this.tunnelStart = outer
      }
    }
  }

  private repeated(read: Read, cell: Cell | undefined): Read {
    return (r) => {
      const outer = this.repetition
      const own: Repetition = {
        cell,
        count: 0,
        recordLatest: undefined,
        latest: new Bookmark(),
        bits: 0,
        state: undefined,
        next: new Bookmark()
      }
      this.repetition = own
      try {
        const value = read(r)
        this.dropFailedTry(this.current)
        this.recordLast(own, r)
        return value
      } catch (thrown) {
        const last = this.current.children.at(-1)
        if (isFailure(thrown) && !(last?.failed && typeof last.name === "number")) this.recordLast(own, r)
        throw thrown
      } finally {
        this.repetition = outer
      }
    }
  }

  private item(site: Site, read: Read, readUnrecorded: Read): Read {
    const recordAs = (r: Reader, index: number): unknown => this.record(this.open(index, site, r), r, read)
    return (r) => {
      const own = this.repetition!
      if (own.count < this.budget.maxItems) return recordAs(r, own.count++)
      const bookmark = own.next
      bookmark.set(r)
      const start = bookmark.position
      const { lazies } = this
      const { trouble } = lazies
      const recordAgain = (): void => {
        lazies.trouble = trouble
        readAgain(bookmark, r, () => recordAs(r, own.count))
      }
      let value: unknown
      try {
        value = readUnrecorded(r)
      } catch (thrown) {
        if (isFailure(thrown)) recordAgain()
        throw thrown
      }
      if (lazies.trouble.first !== trouble.first) {
        recordAgain()
        own.count++
        own.recordLatest = undefined
        return value
      }
      const last = this.current.children.at(-1)
      const run = last?.omitted === undefined ? this.open(own.count, site, r, start) : last
      run.absorb(1, r.position - start, true)
      own.count++
      own.recordLatest = recordAs
      own.next = own.latest
      own.latest = bookmark
      own.bits = r.position - start
      own.state = own.cell?.value
      return value
    }
  }

  /** Takes an array's last item out of the entry for omitted items, and gives it a record of its own. */
  private recordLast({ cell, count, recordLatest, latest, bits, state }: Repetition, r: Reader): void {
    if (recordLatest === undefined) return
    const parent = this.current
    const at = parent.children.findLastIndex(({ omitted }) => omitted !== undefined)
    const run = parent.children[at]
    run.bitLength -= bits
    if (--run.omitted! === 0) this.budget.remove([run])
    const terminator = parent.children.splice(run.omitted === 0 ? at : at + 1).filter((field) => field !== run)
    withCells(cell === undefined ? [] : [cell], [state], () => readAgain(latest, r, () => recordLatest(r, count - 1)))
    parent.children.push(...terminator)
  }

  /** An array that runs to the end may have tried one more item in the padding. */
  private dropFailedTry({ children }: Recorded): void {
    if (children.at(-1)?.failed) this.budget.remove(children.splice(-1))
  }

  private open(name: string | number, site: Site, r: Reader, start = r.position): Recorded {
    const { current: parent, tunnelStart } = this
    // Pruning comes first, so that it cannot replace the entry that the caller is about to fill in.
    this.budget.add(parent)
    const offset = start - Math.max(tunnelStart, 0)
    const field = new Recorded(parent, name, site, offset, r.lsb ? "lsb" : "msb", tunnelStart >= 0)
    parent.append(field)
    return field
  }

  private record(field: Recorded, r: Reader, read: Read): unknown {
    const { current: parent, depth } = this
    const start = r.position
    this.current = field
    this.depth++
    try {
      const value = (field.value = read(r))
      field.bitLength = r.position - start
      this.dropFailedTry(field)
      this.budget.close(field, depth)
      // Nothing else keeps what a lazy field has fetched.
      if (this.lazies.depth > 0 && !this.access.inMemory && typeof value === "object")
        [field.summary, field.value] = [valueText(field), undefined]
      return value
    } catch (thrown) {
      const last = field.children.at(-1)
      const lastEnd = last?.inTunnel === field.inTunnel ? last.bitOffset + last.bitLength - field.bitOffset : 0
      const cutShort =
        isFailure(thrown) && thrown.reason._tag === "UnexpectedEnd" && !last?.failed ? thrown.reason.available : 0
      field.failed = true
      field.bitLength = Math.max(r.position - start + cutShort, lastEnd, 0)
      throw thrown
    } finally {
      this.current = parent
      this.depth = depth
    }
  }
}
