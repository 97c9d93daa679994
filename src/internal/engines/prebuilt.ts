/** Makes a compiled function from its constants. It gives `undefined` for one that was left out, and must not be compiled. */
export type Factory = (constants: ReadonlyArray<unknown>) => unknown

/** Functions that exist already, such as those of a file that `bitcodec compile` wrote. */
export interface Prebuilt {
  /** The factory whose body is exactly `source`. So what it gives is right, whichever version wrote it. */
  find(source: string): Factory | undefined
  /** Learns of each function that will be compiled on demand. */
  foresee?(compile: () => unknown): void
}

/** The global symbol of the list. A file adds itself there and imports nothing, so no version of the library fails on it. */
export const PREBUILT = "effect-bitcodec/prebuilt/1"

export type Host = Record<symbol, Array<Prebuilt> | undefined>

export const prebuilt = (): ReadonlyArray<Prebuilt> => (globalThis as Host)[Symbol.for(PREBUILT)] ?? []
