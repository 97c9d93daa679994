import type { Extent } from "./Node.js"

export const exactly = (bits: number): Extent => ({ min: bits, max: bits, phase: bits % 8 })

export const between = (min: number, max: number): Extent =>
  min === max ? exactly(min) : { min, max, phase: undefined }

export const wholeBytes = (min: number, max: number): Extent => ({ min: min * 8, max: max * 8, phase: 0 })

/** One after the other. */
export const inSequence = (parts: ReadonlyArray<Extent>): Extent => {
  let min = 0
  let max = 0
  let phase: number | undefined = 0
  for (const part of parts) {
    min += part.min
    max += part.max
    phase = phase === undefined || part.phase === undefined ? undefined : (phase + part.phase) % 8
  }
  return { min, max, phase }
}

/** One or another. */
export const eitherOf = (parts: ReadonlyArray<Extent>): Extent => ({
  min: parts.reduce((min, part) => Math.min(min, part.min), Infinity),
  max: parts.reduce((max, part) => Math.max(max, part.max), 0),
  phase: parts.every((part) => part.phase === parts[0].phase) ? parts[0].phase : undefined
})

/** A product in which zero wins over `Infinity`. */
export const times = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : a * b)

export const repeated = (item: Extent, least: number, most: number): Extent => {
  const known = item.phase !== undefined && (item.phase === 0 || least === most)
  return {
    min: times(item.min, least),
    max: times(item.max, most),
    phase: known ? (item.phase * (least % 8)) % 8 : undefined
  }
}

export const isFixed = (extent: Extent): boolean => extent.min === extent.max
