import type * as Codec from "effect-bitcodec"

/** The most time that a case may take, as a multiple of its baseline's. */
export const targets = { wide: 1.5, plain: 2, callback: 3, pointer: 3, layout: 5 } as const

/** One way to write an item. */
export interface Way {
  readonly codec: Codec.Codec<unknown>
  /** The value of item number `k`. */
  readonly value: (k: number) => unknown
  /** Work that the program does itself on each item, because the other way's codec does it. */
  readonly afterDecode?: (item: never) => unknown
  readonly beforeEncode?: (item: never) => unknown
  /** What is encoded comes from decoding, as in a program that edits a file. */
  readonly reencodes?: boolean
}

export interface Pair {
  readonly written: Way
  /** The plainest codec that does the same work. */
  readonly plain: Way
  /** Why the two give other bytes. Without it, they are checked to give the same. */
  readonly differs?: string
  /** The item needs a region to itself. */
  readonly fillsRegion?: boolean
}

export interface Case {
  /** It has the name of each export that the case stands for. */
  readonly name: string
  readonly against: string
  readonly kind: keyof typeof targets
  /** Each row gets codecs of its own. */
  readonly make: () => Pair
}

export const cost = (name: string, against: string, kind: Case["kind"], make: Case["make"]): Case => ({
  name,
  against,
  kind,
  make
})

export const way = (codec: Way["codec"], value: Way["value"], more: Partial<Way> = {}): Way => ({
  codec,
  value,
  ...more
})

export const pair = (written: Way, plain: Way, more: Partial<Pair> = {}): Pair => ({ written, plain, ...more })

/** Two codecs of the same values. */
export const alike = (written: Way["codec"], plain: Way["codec"], value: Way["value"], more?: Partial<Pair>): Pair =>
  pair(way(written, value), way(plain, value), more)
