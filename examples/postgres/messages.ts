// The messages of PostgreSQL's protocol, version 3.0, without those of COPY. The client and the server share them.
import * as Codec from "effect-bitcodec"
import { Column, Format, Length, RawRow, type Row } from "./rows.js"

const Letter = Codec.string(1, { encoding: "ascii" })
const Text = Codec.cstring()
const Zero = Codec.magic([0])

const list = <A>(item: Codec.Codec<A>) => Codec.array(item, Codec.uint(16))

/** A message's length counts itself. */
const counted = <A>(content: Codec.Codec<A>) => Codec.lengthPrefixed(Codec.int(32), content, { adjust: 4 })

const body = <const F extends Codec.Fields>(fields: F) => counted(Codec.struct(fields))

/** What a client says first. These alone have no letter in front. */
export const Opening = counted(
  Codec.union(Codec.uint(32), {
    TlsRequest: [80877103, Codec.struct({})],
    Startup: [0x0003_0000, Codec.struct({ settings: Codec.terminated(Codec.sequence([Text, Text]), Zero) })]
  })
)

/** One byte, with no length. */
export const TlsAnswer = Codec.enumeration(Letter, { willing: "S", unwilling: "N" })

/** The messages of a login have one letter, so each is read with the codec that the step calls for. */
export const SaslStart = Codec.only([Codec.magic("p"), body({ mechanism: Text, data: Codec.string(Codec.int(32)) })])
export const SaslResponse = Codec.only([Codec.magic("p"), counted(Codec.string())])

export const Frontend = Codec.union(Letter, {
  Query: ["Q", body({ sql: Text })],
  Parse: ["P", body({ statement: Text, sql: Text, types: list(Codec.uint(32)) })],
  Bind: [
    "B",
    body({
      portal: Text,
      statement: Text,
      formats: list(Format),
      parameters: list(Codec.string(Length)),
      resultFormats: list(Format)
    })
  ],
  Describe: ["D", body({ kind: Codec.enumeration(Letter, { statement: "S", portal: "P" }), name: Text })],
  Execute: ["E", body({ portal: Text, maxRows: Codec.int(32) })],
  Sync: ["S", body({})],
  Terminate: ["X", body({})]
})
export type Frontend = typeof Frontend.Type

const LoginStep = Codec.union(
  Codec.int(32),
  {
    Ok: [0, Codec.struct({})],
    Sasl: [10, Codec.struct({ mechanisms: Codec.terminated(Text, "") })],
    SaslContinue: [11, Codec.struct({ data: Codec.string() })],
    SaslFinal: [12, Codec.struct({ data: Codec.string() })]
  },
  { fallback: Codec.struct({ data: Codec.bytes() }) }
)

const Report = body({ fields: Codec.terminated(Codec.sequence([Letter, Text]), Zero) })

const replies = {
  Authentication: ["R", body({ step: LoginStep })],
  BackendKeyData: ["K", body({ process: Codec.int(32), secret: Codec.bytes() })],
  ParameterStatus: ["S", body({ name: Text, value: Text })],
  ReadyForQuery: ["Z", body({ status: Codec.enumeration(Letter, { idle: "I", inTransaction: "T", failed: "E" }) })],
  ParseComplete: ["1", body({})],
  BindComplete: ["2", body({})],
  RowDescription: ["T", body({ columns: list(Column) })],
  NoData: ["n", body({})],
  CommandComplete: ["C", body({ command: Text })],
  EmptyQueryResponse: ["I", body({})],
  ErrorResponse: ["E", Report],
  NoticeResponse: ["N", Report],
  Notification: ["A", body({ process: Codec.int(32), channel: Text, payload: Text })]
} as const

/** What a server says while its rows are those of `row`. */
export const backendWith = (row: Codec.Codec<Row>) => Codec.union(Letter, { DataRow: ["D", body({ row })], ...replies })

export const Backend = backendWith(RawRow)
export type Backend = typeof Backend.Type
