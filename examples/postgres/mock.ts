// A server for tests, on the client's codecs. It knows no SQL, has no TLS, and lets everyone in.
import * as NodeSocketServer from "@effect/platform-node/NodeSocketServer"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Socket from "effect/socket/Socket"
import { ServerError } from "./errors.js"
import { Backend, backendWith, Frontend, Opening, TlsAnswer } from "./messages.js"
import { type Column, type Row, rowOf, type Value } from "./rows.js"
import { open, type Wire } from "./wire.js"

export interface Table {
  /** The name and the type of each. */
  readonly columns: ReadonlyArray<readonly [string, number]>
  readonly rows: ReadonlyArray<Row>
}

export type Database = (sql: string, parameters: ReadonlyArray<Option.Option<string>>) => Table | ServerError

const ready: Backend = { _tag: "ReadyForQuery", status: "idle" }

const asText = (value: Value): string => {
  if (typeof value === "boolean") return value ? "t" : "f"
  return value instanceof Uint8Array ? `\\x${Buffer.from(value).toString("hex")}` : String(value)
}

const describe = ({ columns }: Table, format: Column["format"]): Array<Column> =>
  columns.map(([name, type]) => ({ name, table: 0, attribute: 0, type, size: -1, modifier: -1, format }))

const sendRows = (wire: Wire, table: Table, format: Column["format"]) => {
  const rows = format === "text" ? table.rows.map((row) => row.map(Option.map(asText))) : table.rows
  return wire.send(backendWith(rowOf(describe(table, format))), [
    ...rows.map((row): Backend => ({ _tag: "DataRow", row })),
    { _tag: "CommandComplete", command: `SELECT ${rows.length}` }
  ])
}

const talk = Effect.fnUntraced(function* (database: Database, socket: Socket.Socket) {
  const { plain: wire } = yield* open(socket)
  const { reader } = wire
  const say = (...messages: ReadonlyArray<Backend>) => wire.send(Backend, messages)

  while ((yield* reader.read(Opening))._tag === "TlsRequest") yield* wire.send(TlsAnswer, ["unwilling"])
  yield* say({ _tag: "Authentication", step: { _tag: "Ok" } }, ready)

  let sql = ""
  /** After a failure there is none, so that the messages up to `Sync` get no reply. */
  let portal: { readonly table: Table; readonly format: Column["format"] } | undefined
  const bind = (answer: Table | ServerError, format: Column["format"], ...replies: ReadonlyArray<Backend>) => {
    portal = answer instanceof ServerError ? undefined : { table: answer, format }
    return answer instanceof ServerError ? say({ _tag: "ErrorResponse", fields: answer.fields }) : say(...replies)
  }
  const describePortal = Effect.suspend(() =>
    portal ? say({ _tag: "RowDescription", columns: describe(portal.table, portal.format) }) : Effect.void
  )
  const runPortal = Effect.suspend(() => (portal ? sendRows(wire, portal.table, portal.format) : Effect.void))

  while (!(yield* reader.atEnd)) {
    const message = yield* reader.read(Frontend)
    switch (message._tag) {
      case "Query":
        yield* Effect.all([bind(database(message.sql, []), "text"), describePortal, runPortal, say(ready)])
        break
      case "Parse":
        sql = message.sql
        yield* say({ _tag: "ParseComplete" })
        break
      case "Bind":
        yield* bind(database(sql, message.parameters), message.resultFormats[0] ?? "text", { _tag: "BindComplete" })
        break
      case "Describe":
        yield* describePortal
        break
      case "Execute":
        yield* runPortal
        break
      case "Sync":
        yield* say(ready)
        break
      case "Terminate":
        return
    }
  }
}, Effect.scoped)

/** Starts the server on a free port of the loopback address, until the scope closes, and gives the port. */
export const serve = Effect.fnUntraced(function* (database: Database) {
  const server = yield* NodeSocketServer.make({ host: "127.0.0.1", port: 0, noDelay: true })
  yield* Effect.forkScoped(server.run((socket) => talk(database, socket)))
  return "port" in server.address ? server.address.port : yield* Effect.die("a TCP server has a port")
})
