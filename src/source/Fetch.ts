/** How to stop the read behind a promise. It goes with the promise, so it survives a wrapper around `Source.read`. */
export const stoppers: WeakMap<object, () => void> = /* @__PURE__ */ new WeakMap()

/** A read of a source that answers later. Any number of readings may wait for it, or none, as after a `get`. */
export class Fetch {
  private readonly waiters = new Set<(error?: unknown) => void>()
  /** Whether another reading may wait for it. Once one has given up, it may have stalled, and a retry must ask anew. */
  isFresh = true

  constructor(
    done: Promise<unknown>,
    private readonly stop: (() => void) | undefined
  ) {
    const settle = (error?: unknown): void => {
      this.isFresh = false
      for (const wake of this.waiters) if (this.waiters.delete(wake)) wake(error)
    }
    done.then(() => settle(), settle)
  }

  /** Calls `wake` when it ends, with its error if it has one. What it returns gives up, and tells if that was in time. */
  wait(wake: (error?: unknown) => void): () => boolean {
    this.waiters.add(wake)
    return () => {
      this.isFresh = false
      if (!this.waiters.delete(wake)) return false
      if (this.waiters.size === 0) this.stop?.()
      return true
    }
  }
}
