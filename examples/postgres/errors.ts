import * as Data from "effect/Data"

/** What the server has reported. `code` is the SQLSTATE, such as 22012 for a division by zero. */
export class ServerError extends Data.TaggedError("ServerError")<{
  readonly severity: string
  readonly code: string
  readonly message: string
}> {
  static fromFields(fields: ReadonlyArray<readonly [string, string]>): ServerError {
    const { V, S = "", C = "", M = "" } = Object.fromEntries(fields)
    return new ServerError({ severity: V ?? S, code: C, message: M })
  }

  get fields(): Array<[string, string]> {
    return Object.entries({ S: this.severity, V: this.severity, C: this.code, M: this.message })
  }
}

/** The server has closed the connection between two messages. Inside one, that is a `DecodeError`. */
export class ConnectionClosed extends Data.TaggedError("ConnectionClosed") {}

/** The client cannot or will not go on with the login. */
export class LoginError extends Data.TaggedError("LoginError")<{ readonly message: string }> {}
