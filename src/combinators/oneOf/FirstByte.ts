import { Reader } from "../../internal/cursor/Reader.js"
import { exclude, type Signature, signatureOf, type Stretch, stretchesOf } from "../../internal/engines/prefix.js"
import { invalid, isFailure } from "../../internal/failure/Failure.js"
import { defaultLimits } from "../../internal/failure/limits.js"
import type { Emitter } from "../../internal/tree/emitters.js"
import { CUSTOM, type Engine, type Node, type Read } from "../../internal/tree/Node.js"
import type { ByKind } from "../../internal/tree/shape.js"

// Most alternatives can be ruled out by the next eight bits. Each is run on that byte alone, as if it were the start of
// a stream, and one that fails without asking for more fails whatever follows.

/** These read the same wherever they are. A context is bound to an object that may change. */
const placeless: ByKind<boolean> = {
  Leaf: true,
  Struct: true,
  Array: true,
  Union: true,
  Payload: true,
  Optional: true,
  Transform: true,
  Scaled: true,
  Sentinel: true,
  Tagged: true,
  Check: true,
  Default: true,
  Through: true,
  Enumeration: true,
  Constant: true,
  Rule: true,
  Unstored: false,
  Loop: false,
  Terminated: false,
  OneOf: false,
  When: false,
  Context: false,
  Suspend: false,
  Dynamic: false,
  Align: false,
  Order: false,
  Checksummed: false,
  Region: false,
  Enclosed: false,
  Pointer: false,
  Lazy: false,
  Unclaimed: false,
  Peek: false
}

const UNDECIDED = Symbol()

const giveUp = (): never => {
  throw UNDECIDED
}

const probeOf = (alternative: Node): Read => {
  const reader = (node: Node): Read => {
    const { shape, spec } = node
    if (shape.kind === "OneOf") {
      return (r) => {
        if (r.position > 0 || firstByteOf(shape.alternatives).candidates(r.bytes[0], r.lsb).length > 0) giveUp()
        throw invalid("no alternative starts so")
      }
    }
    const looksOutside = spec.uses?.some((ref) => ref.cells.some((cell) => alternative.free.includes(cell)))
    const isPlaced = !placeless[shape.kind] || spec.expose !== undefined || (spec.traits ?? 0) & CUSTOM
    return isPlaced || looksOutside ? giveUp : spec.reader(engine)
  }
  const engine: Engine = { reader, writer: giveUp }
  return reader(alternative)
}

const mayStartWith = (probe: Read, byte: number, lsb: boolean): boolean => {
  const r = new Reader(Uint8Array.of(byte), defaultLimits)
  r.lsb = lsb
  r.open = true
  try {
    probe(r)
    return true
  } catch (thrown) {
    return !isFailure(thrown) || thrown.missing > 0 || thrown.reason._tag === "LimitExceeded"
  }
}

/** The eight bits from `bit` of `bytes[index]` on, as they would stand in a byte of their own. */
const byteAt = (bytes: Uint8Array, index: number, bit: number, lsb: boolean): number => {
  if (bit === 0) return bytes[index]
  const [first, second] = [bytes[index], bytes[index + 1]]
  return (lsb ? (first | (second << 8)) >> bit : ((first << 8) | second) >> (8 - bit)) & 255
}

export interface Signed {
  readonly signature: Signature
  readonly stretches: ReadonlyArray<Stretch>
  rivals?: ReadonlyArray<number>
}

/** The source of the index into `only` and `first`. */
export const keyAt = (g: Emitter, index: string, bit: string): string =>
  `${bit === "0" ? `u[${index}]` : g.apply(byteAt, "u", index, bit, `${g.lsb}`)}${g.lsb ? " + 256" : ""}`

/** Which alternatives can start with which byte. Each answer is worked out when it is first needed. */
export class FirstByte {
  readonly all: ReadonlyArray<number>
  /** For compiled code, at `byte + 256 * lsb`: the one candidate, or -1 if there are more, or none, or it is not known. */
  readonly only = new Int32Array(512).fill(-1)
  /** The same for the first candidate whose constant bits agree. */
  readonly first = new Int32Array(512).fill(-1)
  private readonly signed: Array<ReadonlyArray<Signed>> = []
  private readonly known = Array.from<ReadonlyArray<number> | undefined>({ length: 512 })
  private probes: ReadonlyArray<Read> | undefined = undefined

  constructor(private readonly alternatives: ReadonlyArray<Node>) {
    this.all = alternatives.map((_, k) => k)
  }

  candidates(byte: number, lsb: boolean): ReadonlyArray<number> {
    const key = lsb ? byte + 256 : byte
    return this.known[key] ?? this.learn(key, byte, lsb)
  }

  /** Those that the reader's next bits leave in, which near the end of the input is all. */
  ahead(r: Reader): ReadonlyArray<number> {
    if (r.remaining < 8) return this.all
    const byte = r.bits(8)
    r.index--
    return this.candidates(byte, r.lsb)
  }

  signatures(lsb: boolean): ReadonlyArray<Signed> {
    return (this.signed[Number(lsb)] ??= this.alternatives.map((node) => {
      const signature = signatureOf(node, lsb)
      return { signature, stretches: stretchesOf(signature, lsb) }
    }))
  }

  /** The alternatives before `k` that its constant bits do not rule out. */
  rivalsOf(k: number, lsb: boolean): ReadonlyArray<number> {
    const all = this.signatures(lsb)
    return (all[k].rivals ??= this.all.filter((one) => one < k && !exclude(all[one].signature, all[k].signature)))
  }

  /** Whether the bits that are there differ from the constant ones of alternative `k`. */
  rulesOut(r: Reader, k: number): boolean {
    const { signature, stretches } = this.signatures(r.lsb)[k]
    if (signature === "" || signature.length > r.remaining) return false
    const { position } = r
    let differs = false
    for (let n = 0; n < stretches.length && !differs; n++) {
      r.seek(position + stretches[n].offset)
      differs = r.bits(stretches[n].width) !== stretches[n].value
    }
    r.seek(position)
    return differs
  }

  /** The one of `among` that is not ruled out, or -1. */
  sole(r: Reader, among: ReadonlyArray<number>): number {
    let found = -1
    for (const k of among) {
      if (this.rulesOut(r, k)) continue
      if (found >= 0) return -1
      found = k
    }
    return found
  }

  private learn(key: number, byte: number, lsb: boolean): ReadonlyArray<number> {
    const probes = (this.probes ??= this.alternatives.map(probeOf))
    const found = this.all.filter((k) => mayStartWith(probes[k], byte, lsb))
    if (found.length === 1) this.only[key] = found[0]
    const bits = Array.from({ length: 8 }, (_, k) => (byte >> (lsb ? k : 7 - k)) & 1).join("")
    this.first[key] = found.find((k) => !exclude(bits, this.signatures(lsb)[k].signature)) ?? -1
    return (this.known[key] = found)
  }
}

const tables = /* @__PURE__ */ new WeakMap<ReadonlyArray<Node>, FirstByte>()

export const firstByteOf = (alternatives: ReadonlyArray<Node>): FirstByte => {
  if (!tables.has(alternatives)) tables.set(alternatives, new FirstByte(alternatives))
  return tables.get(alternatives)!
}
