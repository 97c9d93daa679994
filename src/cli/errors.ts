export class UsageError extends Error {}

/** A failure that is followed by some lines on what to do. */
export class AdvisedError extends Error {
  constructor(
    message: string,
    readonly advice: ReadonlyArray<string>
  ) {
    super(message)
  }
}
