// A small PostgreSQL client. Its codec changes with each step of the login, and with each description of rows.
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Redacted from "effect/Redacted"
import * as Semaphore from "effect/Semaphore"
import type * as Socket from "effect/socket/Socket"
import * as Stream from "effect/Stream"
import { ConnectionClosed, LoginError, ServerError } from "./errors.js"
import { Backend, backendWith, Frontend, Opening, SaslResponse, SaslStart, TlsAnswer } from "./messages.js"
import { type Column, type Row, rowOf } from "./rows.js"
import { scram } from "./scram.js"
import { open, type Wire } from "./wire.js"

export { Backend, ConnectionClosed, Frontend, LoginError, ServerError }

export interface Options {
  readonly user: string
  readonly database?: string
  readonly password?: Redacted.Redacted<string>
  /** With this, a server that has no TLS is refused. Without it, TLS is still used where the server has it. */
  readonly tls?: Socket.TlsUpgradeOptions
}

export interface Result {
  readonly columns: ReadonlyArray<Column>
  readonly rows: ReadonlyArray<Row>
  /** Such as "SELECT 2". It is empty for an empty statement. */
  readonly command: string
}

/** A read that fails leaves its bytes, so the end comes next only if no message was cut short. */
const next = ({ reader }: Wire, codec: typeof Backend) =>
  Effect.catchTag(reader.read(codec), "DecodeError", (error) =>
    Effect.flatMap(error.reason._tag === "UnexpectedEnd" ? reader.atEnd : Effect.succeed(false), (isClosed) =>
      Effect.fail(isClosed ? new ConnectionClosed() : error)
    )
  )

const nextLoginStep = Effect.fnUntraced(function* (wire: Wire) {
  for (;;) {
    const message = yield* next(wire, Backend)
    if (message._tag === "Authentication") return message.step
    if (message._tag === "ErrorResponse") return yield* ServerError.fromFields(message.fields)
  }
})

const logIn = Effect.fnUntraced(function* (wire: Wire, { user, database = user, password }: Options) {
  yield* wire.send(Opening, [
    { _tag: "Startup", settings: Object.entries({ user, database, client_encoding: "UTF8" }) }
  ])
  const offer = yield* nextLoginStep(wire)
  if (offer._tag === "Ok") return
  const mechanism = "SCRAM-SHA-256"
  if (offer._tag !== "Sasl" || !offer.mechanisms.includes(mechanism))
    return yield* new LoginError({ message: `the server does not offer ${mechanism}` })
  if (password === undefined) return yield* new LoginError({ message: "the server asks for a password" })

  const exchange = scram(Redacted.value(password))
  yield* wire.send(SaslStart, [{ mechanism, data: exchange.greeting }])
  const challenge = yield* nextLoginStep(wire)
  const answer = challenge._tag === "SaslContinue" ? exchange.answer(challenge.data) : undefined
  if (answer === undefined) return yield* new LoginError({ message: "the server's challenge is malformed" })
  yield* wire.send(SaslResponse, [answer.response])
  const verdict = yield* nextLoginStep(wire)
  if (verdict._tag !== "SaslFinal" || verdict.data !== answer.signature)
    return yield* new LoginError({ message: "the server does not know the password" })
})

/** Logs in, and gives a client that lasts until the scope closes. */
export const connect = Effect.fnUntraced(function* (socket: Socket.Socket, options: Options) {
  const { plain, secure } = yield* open(socket)
  yield* plain.send(Opening, [{ _tag: "TlsRequest" }])
  const isEncrypted = (yield* plain.reader.read(TlsAnswer)) === "willing"
  if (!isEncrypted && options.tls !== undefined) return yield* new LoginError({ message: "the server has no TLS" })
  const wire = isEncrypted ? yield* secure(options.tls ?? {}) : plain
  yield* logIn(wire, options)

  /** A request that has failed or was interrupted leaves its last replies for the next one to pass over. */
  let isReady = false

  const replies = Effect.gen(function* () {
    const results: Array<Result> = []
    const anyReply = next(wire, Backend)
    let [reply, columns, rows] = [anyReply, [] as Array<Column>, [] as Array<Row>]
    while (!isReady) {
      const message = yield* reply
      switch (message._tag) {
        case "DataRow":
          rows.push(message.row)
          break
        case "RowDescription":
          columns = message.columns
          reply = next(wire, backendWith(rowOf(columns)))
          break
        case "CommandComplete":
        case "EmptyQueryResponse":
          results.push({ columns, rows, command: "command" in message ? message.command : "" })
          ;[reply, columns, rows] = [anyReply, [], []]
          break
        case "ErrorResponse":
          return yield* ServerError.fromFields(message.fields)
        case "ReadyForQuery":
          isReady = true
      }
    }
    return results
  })

  const catchUp = Effect.gen(function* () {
    while (!isReady) isReady = (yield* next(wire, Backend))._tag === "ReadyForQuery"
  })

  const oneAtATime = (yield* Semaphore.make(1)).withPermits(1)
  const request = Effect.fnUntraced(function* (messages: ReadonlyArray<Frontend>) {
    yield* catchUp
    yield* Effect.uninterruptible(Effect.map(wire.send(Frontend, messages), () => (isReady = false)))
    return yield* replies
  }, oneAtATime)

  yield* replies
  // It waits for the server to hang up, so that a write that fails does so while the socket still listens for errors.
  const leave = Effect.andThen(wire.send(Frontend, [{ _tag: "Terminate" }]), Stream.runDrain(wire.reader.rest))
  yield* Effect.addFinalizer(() => (isReady ? Effect.ignore(Effect.timeout(leave, "1 second")) : Effect.void))

  return {
    isEncrypted,
    /** A simple query: any number of statements, whose values come as text. */
    query: (sql: string) => request([{ _tag: "Query", sql }]),
    /** An extended query: one statement, with parameters as text and values in binary. */
    execute: (sql: string, parameters: ReadonlyArray<string | null> = []) =>
      request([
        { _tag: "Parse", statement: "", sql, types: [] },
        {
          _tag: "Bind",
          portal: "",
          statement: "",
          formats: [],
          parameters: parameters.map(Option.fromNullOr),
          resultFormats: ["binary"]
        },
        { _tag: "Describe", kind: "portal", name: "" },
        { _tag: "Execute", portal: "", maxRows: 0 },
        { _tag: "Sync" }
      ]).pipe(Effect.map(([result]) => result))
  }
})
