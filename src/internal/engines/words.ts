// The shifts and masks for a run of fixed-width fields. `offset` counts bits from the start of the run.

const at = (byte: number, index = "i + "): string => `u[${index}${byte}]`

/** `source` shifted left, or right for a negative count. */
const shift = (source: string, count: number): string =>
  count === 0 ? source : count > 0 ? `${source} << ${count}` : `${source} >>> ${-count}`

const mask = (source: string, width: number): string =>
  width === 32 ? `((${source}) >>> 0)` : `((${source}) & ${2 ** width - 1})`

/** The byte that holds a run's last bit, which depends on `b`. */
const lastByte = (bits: number): string => `u[i + ((b + ${bits - 1}) >> 3)]`

/** Reads fields out of the 32-bit words that a run is loaded into. */
export class RunLoads {
  private readonly usedBytes = new Set<number>()

  constructor(
    private readonly prefix: string,
    private readonly lsb: boolean,
    private readonly phase: number | undefined,
    private readonly index: string
  ) {}

  /** The source of an unsigned field of 1 to 32 bits. `swap` reverses its bytes. */
  field(offset: number, width: number, swap: boolean): string {
    const start = offset + (this.phase ?? 0)
    const aligned = this.phase !== undefined && start % 8 === 0 && width % 8 === 0
    if (aligned || (swap && width > 8)) {
      const bytes = Array.from({ length: width / 8 }, (_, k) =>
        shift(
          aligned ? at(start / 8 + k, this.index) : this.field(offset + k * 8, 8, false),
          this.lsb === swap ? width - 8 - k * 8 : k * 8
        )
      )
      return width === 32 ? mask(bytes.join(" | "), 32) : `(${bytes.join(" | ")})`
    }
    for (let byte = start >> 3; byte * 8 < start + width; byte++) this.usedBytes.add(byte)
    const inWord = start & 31
    const distance = this.lsb ? -inWord : inWord + width - 32
    const first = shift(`${this.prefix}_${start >> 5}`, distance)
    if (inWord + width <= 32) return mask(first, width)
    return mask(`${first} | ${shift(`${this.prefix}_${(start >> 5) + 1}`, distance + (this.lsb ? 32 : -32))}`, width)
  }

  /** The statements that load the words, for a run of `bits` in all. */
  statements(bits: number): Array<string> {
    const { lsb, phase, usedBytes } = this
    const place = (k: number): number => (lsb ? k * 8 : 24 - k * 8)
    return [...new Set([...usedBytes].map((byte) => byte >> 2))].map((word) => {
      const declare = `const ${this.prefix}_${word} = `
      const first = word * 4
      if (phase !== undefined) {
        const used = [0, 1, 2, 3].filter((k) => usedBytes.has(first + k))
        return declare + used.map((k) => shift(at(first + k, this.index), place(k))).join(" | ")
      }
      // The run touches one byte more or less, depending on b. Loading its last byte again stays inside the input.
      const certain = Math.ceil(bits / 8)
      const load = (k: number): string => (first + k < certain ? at(first + k) : lastByte(bits))
      const present = [0, 1, 2, 3].filter((k) => (first + k) * 8 < bits + 7)
      const whole = `(${present.map((k) => shift(load(k), place(k))).join(" | ")}) ${lsb ? ">>>" : "<<"} b`
      if ((first + 4) * 8 >= bits + 7) return declare + whole
      return `${declare}${whole} | ${lsb ? `${load(4)} << 24 << (8 - b)` : `${load(4)} >>> (8 - b)`}`
    })
  }
}

/** A field of 1 to 32 bits to store. `source` has no bits set above `width`. */
export interface Piece {
  readonly offset: number
  readonly width: number
  readonly source: string
}

/** The source of the `size`-bit unit that starts at `start`. Bits above `size` may be set. */
const unit = (pieces: ReadonlyArray<Piece>, start: number, size: number, lsb: boolean): string =>
  pieces
    .filter(({ offset, width }) => offset < start + size && offset + width > start)
    .map(({ offset, width, source }) => shift(source, lsb ? offset - start : start + size - offset - width))
    .join(" | ") || "0"

/** The statements that store a run which starts `phase` bits into a byte. */
export const storesAtPhase = (pieces: ReadonlyArray<Piece>, bits: number, lsb: boolean, phase: number): Array<string> =>
  Array.from(
    { length: Math.ceil((phase + bits) / 8) },
    (_, byte) => `${at(byte)} ${byte === 0 && phase !== 0 ? "|=" : "="} ${unit(pieces, byte * 8 - phase, 8, lsb)}`
  )

/** The statements that store a run which starts `b` bits into a byte. */
export const storesAtOffset = (
  pieces: ReadonlyArray<Piece>,
  bits: number,
  lsb: boolean,
  prefix: string
): Array<string> => {
  const certain = Math.ceil(bits / 8)
  const statements: Array<string> = []
  let carry = lsb ? "u[i] & ((1 << b) - 1)" : "(u[i] & (0xff00 >> b)) << 24"
  for (let word = 0; word * 4 <= certain; word++) {
    const name = `${prefix}_${word}`
    statements.push(
      `const ${name}w = ${unit(pieces, word * 32, 32, lsb)}, ${name} = ${carry} | ${name}w ${lsb ? "<<" : ">>>"} b`
    )
    // Two shifts, because one of 32 would wrap to none.
    carry = lsb ? `${name}w >>> 24 >>> (8 - b)` : `${name}w << 24 << (8 - b)`
  }
  const byte = (k: number): string => shift(`${prefix}_${k >> 2}`, lsb ? -(k & 3) * 8 : (k & 3) * 8 - 24)
  // The byte that the run only may reach goes first: where it does not, a later store puts this one right.
  if (bits % 8 !== 1) statements.push(`${lastByte(bits)} = ${byte(certain)}`)
  for (let k = 0; k < certain; k++) statements.push(`${at(k)} = ${byte(k)}`)
  return statements
}
