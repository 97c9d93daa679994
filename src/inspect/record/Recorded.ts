import type { Field } from "../Inspection.js"

/** What all fields that are read at one place in a codec share. */
export interface Site {
  readonly codec: string
  /** It has no key of its own in a path. */
  readonly isPart: boolean
}

const noChildren: Array<Recorded> = []

/** A file has millions of these, so what can be worked out is not stored. */
export class Recorded implements Field {
  bitLength = 0
  value: unknown = undefined
  failed = false
  /** It lies on the path to a lazy field's failure, which is marked only if decoding has none of its own. */
  pinned = false
  /** Shown in place of the value. */
  summary: string | undefined = undefined
  omitted: number | undefined = undefined
  /** The items that it stands for are all of one size. */
  even = true
  children: Array<Recorded> = noChildren

  constructor(
    readonly parent: Recorded | undefined,
    readonly name: string | number,
    private readonly site: Site,
    readonly bitOffset: number,
    readonly bitOrder: "msb" | "lsb",
    readonly inTunnel: boolean
  ) {}

  get codec(): string {
    return this.site.codec
  }

  get isPart(): boolean {
    return this.site.isPart
  }

  get path(): ReadonlyArray<string | number> {
    return this.parent === undefined ? [] : this.isPart ? this.parent.path : [...this.parent.path, this.name]
  }

  /** This field and those around it. */
  *outwards(): Generator<Recorded> {
    yield this
    for (let field = this.parent; field !== undefined; field = field.parent) yield field
  }

  append(child: Recorded): void {
    if (this.children === noChildren) this.children = [child]
    else this.children.push(child)
  }

  /** Makes this entry stand for `count` more items, which take `bits` in all. */
  absorb(count: number, bits: number, even: boolean): void {
    const before = this.omitted ?? 0
    this.even &&= even && (before === 0 || bits / count === this.bitLength / before)
    this.omitted = before + count
    this.bitLength += bits
  }

  /** An entry for omitted items that starts where this one does. */
  emptyRun(): Recorded {
    return new Recorded(this.parent, this.name, this.site, this.bitOffset, this.bitOrder, this.inTunnel)
  }

  toJSON(): Field {
    const { name, path, codec, bitOffset, bitLength, bitOrder, inTunnel, value, failed, omitted, children } = this
    return { name, path, codec, bitOffset, bitLength, bitOrder, inTunnel, value, failed, omitted, children }
  }
}
