import type { Follows, Linking, Writer } from "../cursor/Writer.js"
import type { Node, Write } from "../tree/Node.js"
import type { Block, Region } from "./Block.js"
import type { Errands } from "./Errands.js"
import type { Refer } from "./gaps.js"
import type { Link } from "./Link.js"
import type { OpenCheck } from "./waiting.js"

// For codecs that need the linker only once another has brought it in. They do not bundle it.

/** An earlier position in the present block, and the number of marks before it. */
export type Since = readonly [position: number, marks: number]

export interface Links extends Linking {
  /** The number given out last. */
  readonly serial: number
  /** The checks of the last value that need what follows it. */
  open: ReadonlyArray<OpenCheck>
  /** Ends the region that began at `start`. Returns its block if it has to wait for the region around it. */
  closeRegion(w: Writer, start: number, fit: Region["fit"]): Region | undefined
  runErrands(w: Writer, follows: Follows, fit?: Region["fit"]): void
  readonly errands: Errands
  readonly refer: Refer | undefined
  /** Makes a region that waits a mark of the present block. Its stand-in runs from `position` to the writer's. */
  nest(w: Writer, region: Region, position: number): void
  /** Leaves a field to be written later. With no `position`, zeros stand in for it here. */
  link(w: Writer, node: Node, write: Write, value: () => unknown, position?: number): Link
  /**
   * Runs `check`, which may throw a `Failure`, once everything has its place. It gets the final bit offset of this one,
   * and the final number of bits since `from`.
   */
  later(w: Writer, check: (bit: number, size: number) => void, from?: Since): void
  /** Keeps the present region open until the whole input is laid out. */
  escape(w: Writer): void
}

export const linksOf = (w: Writer): Links => w.linker as Links

export const lastSerial = (w: Writer): number => (w.linker as Links | undefined)?.serial ?? 0

export const markCount = (w: Writer): number => (w.block as Block | undefined)?.marks.length ?? 0

/** Whether bits written since the linker had given out `serial` are still to be filled in. */
export const hasMarksSince = (w: Writer, serial: number): boolean =>
  ((w.block as Block | undefined)?.marks.at(-1)?.serial ?? 0) > serial ||
  (w.errands > w.floor && linksOf(w).errands.serial > serial)

export const takeOpenChecks = (w: Writer): ReadonlyArray<OpenCheck> => {
  const { open = [] } = (w.linker ?? {}) as Partial<Links>
  if (open.length > 0) linksOf(w).open = []
  return open
}

/** Changes whenever something is left for later in the present block. */
export const linkCount = (w: Writer): number => {
  const block = w.block as Block | undefined
  return w.errands + (block === undefined ? 0 : 1 + block.marks.length + block.checks.length + block.sums.length)
}
