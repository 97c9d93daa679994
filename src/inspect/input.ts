import type { Inspection } from "./Inspection.js"

/** The inspected bytes, which need not all be in memory. */
export interface Input {
  readonly size: number
  read(offset: number, length: number): Uint8Array
}

/** An inspection of a file that was read in pieces has this in place of its `bytes`. */
export interface HasInput {
  readonly input?: Input
}

export const inputOf = ({ bytes, input }: Inspection<unknown> & HasInput): Input =>
  input ?? { size: bytes.length, read: (offset, length) => bytes.subarray(offset, offset + length) }
