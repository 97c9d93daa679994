import type { Codec, Ref } from "../../Codec.js"
import type { Reader } from "../../internal/cursor/Reader.js"
import type { Writer } from "../../internal/cursor/Writer.js"
import { invalid } from "../../internal/failure/Failure.js"
import { mistake } from "../../internal/failure/mistakes.js"
import { plural, show } from "../../internal/failure/show.js"
import { emitBranches } from "../../internal/parts/control.js"
import { memoisedOn } from "../../internal/parts/memo.js"
import { emitWindowRead, emitWindowWrite } from "../../internal/parts/window.js"
import type { Emitter, ReadEmitter, WriteEmitter } from "../../internal/tree/emitters.js"
import { between } from "../../internal/tree/extent.js"
import { define, leaf, type Node, nodeOf } from "../../internal/tree/Node.js"
import { isRef, type RefNode } from "../../internal/tree/refs.js"
import { WRONG_KIND } from "../../internal/tree/Trial.js"
import { PrefixDecoder } from "./Decoder.js"
import { emitReadMany } from "./emitMany.js"
import { PrefixEncoder } from "./Encoder.js"
import { canonicalCode, type CodeTable, findClash, MAX_CODE_LENGTH } from "./table.js"

/** A table's look-ups, each built when it is first needed. */
class PrefixCode {
  private readonly decoders: Array<PrefixDecoder | undefined> = [undefined, undefined]
  private readonly encoders: Array<PrefixEncoder | undefined> = [undefined, undefined]

  constructor(readonly table: CodeTable) {}

  decoder(lsb: boolean): PrefixDecoder {
    return (this.decoders[lsb ? 1 : 0] ??= new PrefixDecoder(this.table, lsb))
  }

  encoder(lsb: boolean): PrefixEncoder {
    return (this.encoders[lsb ? 1 : 0] ??= new PrefixEncoder(this.table, lsb))
  }
}

const emitRead = (
  g: ReadEmitter,
  self: Node,
  entries: string,
  rootBits: string,
  values: string,
  slow?: () => string
): string =>
  emitWindowRead(
    g,
    self,
    (window) => {
      const entry = g.value(
        `${entries}[${g.lsb ? `${window} & ((1 << ${rootBits}) - 1)` : `${window} >>> (32 - ${rootBits})`}]`
      )
      return { test: `${entry} > 0`, width: `(${entry} & 63)`, value: `${values}[${entry} >> 6]` }
    },
    slow
  )

const emitWrite = (g: WriteEmitter, self: Node, value: string, dense: string): void => {
  const entry = g.value(
    `typeof ${value} === "number" && ${value} >>> 0 === ${value} && ${value} < ${dense}.length ? ${dense}[${value}] : 0`
  )
  emitWindowWrite(g, self, value, `${entry} !== 0`, `${entry} >> 5`, `${entry} & 31`)
}

const readWith = (r: Reader, decoder: PrefixDecoder): unknown => decoder.read(r)

const withTable = (table: CodeTable): Codec<unknown> => {
  const { values, lengths } = table
  const code = new PrefixCode(table)
  const shared = {
    label: `vlc(${plural(values.length, "code")})`,
    domain: { kind: "OneOf", values } as const,
    // An object is decoded as the table's own, whichever equal one was encoded.
    readBack: values.some((value) => typeof value === "object")
      ? (value: unknown) => values[code.encoder(false).symbolOf(value)]
      : undefined,
    extent: between(
      lengths.reduce((a, b) => Math.min(a, b), MAX_CODE_LENGTH),
      lengths.reduce((a, b) => Math.max(a, b), 0)
    )
  }
  if (lengths[0] === 0)
    return leaf({ ...shared, read: () => values[0], write: (w, value) => code.encoder(w.lsb).write(w, value) })
  return leaf({
    ...shared,
    read: (r) => code.decoder(r.lsb).read(r),
    write: (w, value) => code.encoder(w.lsb).write(w, value),
    bulk: {
      read: (r, items, from, to) => code.decoder(r.lsb).readMany(r, items, from, to),
      write: (w, items, from, to) => code.encoder(w.lsb).writeMany(w, items, from, to),
      emitRead: (g, items, counter, to) => emitReadMany(g, code.decoder(g.lsb), items, counter, to)
    },
    emitRead: (g, self) => {
      const { entries, rootBits } = code.decoder(g.lsb)
      return emitRead(g, self, g.constant(entries), `${rootBits}`, g.constant(values))
    },
    emitWrite: (g, value, self) => emitWrite(g, self, value, g.constant(code.encoder(g.lsb).dense))
  })
}

/** One compiled function serves every table that the data brings. */
const withLengths = (ref: RefNode): Codec<unknown> => {
  const tableOf = (lengths: unknown): CodeTable => {
    const table = canonicalCode(lengths)
    if (typeof table === "string") throw invalid(table)
    return table
  }
  const current = memoisedOn(ref, (lengths) => new PrefixCode(tableOf(lengths)))
  /** Emits a look-up of the table that runs only when an input of the Ref has changed. */
  const emitCurrent = (g: Emitter, find: () => string, then?: (found: string) => void): string => {
    const found = g.persistent("undefined")
    const inputs = ref.cells.filter((cell) => g.fills(cell)).map((cell) => [g.persistent("undefined"), g.ref(cell)])
    const changed = [`${found} === undefined`, ...inputs.map(([seen, input]) => `${seen} !== ${input}`)].join(" || ")
    const refresh = (): void => {
      g.line([`${found} = ${find()}`, ...inputs.map((pair) => pair.join(" = "))].join("; "))
      then?.(found)
    }
    emitBranches(g, [[`if (${changed})`, refresh]])
    return found
  }
  const decoderFor = (r: Reader): PrefixDecoder => current(r).decoder(r.lsb)
  const encoderFor = (w: Writer): PrefixEncoder => current(w).encoder(w.lsb)
  return define({
    label: `vlc(${ref.name})`,
    shape: { kind: "Dynamic", ref, choose: (lengths) => nodeOf(withTable(tableOf(lengths)), "vlc") },
    extent: between(1, MAX_CODE_LENGTH),
    uses: [ref],
    readBack: (value) => (Number.isInteger(value) ? value : WRONG_KIND),
    reader: () => (r) => decoderFor(r).read(r),
    writer: () => (w, value) => encoderFor(w).write(w, value),
    emitRead: (g, self) => {
      const [entries, rootBits, values] = ["undefined", "0", "undefined"].map((initial) => g.persistent(initial))
      const decoder = emitCurrent(
        g,
        () => g.callWith(self, decoderFor, 0),
        (found) => g.line(`${entries} = ${found}.entries; ${rootBits} = ${found}.rootBits; ${values} = ${found}.values`)
      )
      return emitRead(g, self, entries, rootBits, values, () => g.callWith(self, readWith, undefined, decoder))
    },
    emitWrite: (g, value, self) =>
      emitWrite(g, self, value, `${emitCurrent(g, () => g.callWith(self, encoderFor, 0))}.dense`)
  })
}

const parseTable = (entries: ReadonlyArray<readonly [unknown, string]>): CodeTable => {
  if (!Array.isArray(entries) || entries.length === 0)
    throw mistake("vlc", 'the table needs at least one [value, "bits"] entry')
  const texts = entries.map(([value, bits]) => {
    const text = typeof bits === "string" ? bits.replace(/\s/g, "") : "?"
    if (/^[01]*$/.test(text) && text.length <= MAX_CODE_LENGTH) return text
    const hint = typeof bits === "number" ? ". For code lengths, use canonicalTable" : ""
    throw mistake(
      "vlc",
      `the code of ${show(value)} must be a string of up to ${MAX_CODE_LENGTH} zeros and ones, but is ${show(bits)}${hint}`
    )
  })
  const table = {
    values: entries.map(([value]) => value),
    codes: texts.map((text) => (text === "" ? 0 : Number.parseInt(text, 2))),
    lengths: texts.map((text) => text.length)
  }
  const clash = findClash(table)
  if (clash !== undefined)
    throw mistake("vlc", `${clash.message}. Each value needs one code, and no code may start another`)
  return table
}

/**
 * A prefix code, such as a Huffman code, from a table of values and their bits in stream order. Spaces in the bits are
 * ignored, and a table may leave codes unused.
 *
 * For a table that comes with the data, pass a Ref to `[value, length]` pairs, as `canonicalTable` takes them. Lengths
 * that make no code are then an `InvalidValue`.
 *
 * @example
 * ```ts
 * import * as Codec from "effect-bitcodec"
 *
 * const Move = Codec.vlc([["stay", "0"], ["left", "10"], ["right", "11"]])
 * Codec.decodeSync(Codec.array(Move, 3))(Uint8Array.of(0b10_0_11_000)) // => ["left", "stay", "right"]
 * ```
 */
export const vlc: {
  <const A>(table: ReadonlyArray<readonly [value: A, bits: string]>): Codec<A>
  <A>(lengths: Ref<ReadonlyArray<readonly [value: A, length: number]>>): Codec<A>
  // The first form cannot infer values of several types.
  <const Table extends ReadonlyArray<readonly [value: unknown, bits: string]>>(table: Table): Codec<Table[number][0]>
} = (table: unknown): Codec<never> =>
  (isRef(table) ? withLengths(table) : withTable(parseTable(table as never))) as Codec<never>
