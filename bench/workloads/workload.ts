import type * as Codec from "effect-bitcodec"
import { randomFrom } from "../../test/fuzz/random.js"

export interface Coder<A> {
  readonly decode?: (bytes: Buffer) => A
  readonly encode?: (value: A) => Uint8Array
}

export interface Workload<A> {
  readonly codec: Codec.Codec<A>
  /** A power of two of them, taken in turn so that a branch predictor cannot learn them. */
  readonly values: ReadonlyArray<A>
  /** With inlined shifts and preallocated arrays, and with no checks. */
  readonly hand: Required<Coder<A>>
  /** The library that stands in for hand-written code, where the format has one that its users would choose. */
  readonly baseline?: string
  readonly peers: Readonly<Record<string, Coder<A>>>
}

export const random = randomFrom(2024)

export const asciiText = (min: number, max: number): string =>
  String.fromCharCode(...random.list(random.int(min, max), () => random.int(97, 122)))

/** Where hand-written encoders of variable size write, before one copy at the end. */
export const scratch = new Uint8Array(1 << 17)
export const scratchView = new DataView(scratch.buffer)
