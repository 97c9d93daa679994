import * as NodeSocket from "@effect/platform-node/NodeSocket"
import { afterAll, beforeAll, describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Redacted from "effect/Redacted"
import { spawnSync } from "node:child_process"
import { readFileSync } from "node:fs"
import { createServer } from "node:net"
import pg from "pg"
import { ServerError } from "../../examples/postgres/errors.js"
import { connect } from "../../examples/postgres/index.js"
import { serve } from "../../examples/postgres/mock.js"
import { Type } from "../../examples/postgres/rows.js"
import { scram } from "../../examples/postgres/scram.js"
import { hex } from "../support/check.js"
import { hasPostgres, startPostgres } from "../support/postgres.js"

const host = "127.0.0.1"
const test = (name, body) => it(name, () => Effect.runPromise(Effect.scoped(Effect.gen(body))))
const connectTo = (port, options) =>
  Effect.flatMap(NodeSocket.makeNet({ host, port }), (socket) => connect(socket, { user: "tester", ...options }))
const plain = ({ rows }) => rows.map((row) => row.map(Option.getOrNull))

const sample = [
  ["bool", "true", true, "t"],
  ["int2", "-2", -2, "-2"],
  ["int4", "-1", -1, "-1"],
  ["int8", "9007199254740993", 9007199254740993n, "9007199254740993"],
  ["float8", "0.25", 0.25, "0.25"],
  ["text", "'né'", "né", "né"],
  ["varchar", "''", "", ""],
  ["bytea", "'\\x00ff'", hex("00 ff"), "\\x00ff"]
]
const nulls = sample.map(() => null)
const SAMPLE = `select ${sample.map(([type, literal]) => `(${literal})::${type}`)} union all select ${nulls.map(String)}`
const ECHO = "select $1::text as a, $2::text as b"
const MANY = "select generate_series(1, 5000)"

const database = (sql, parameters) =>
  ({
    [SAMPLE]: {
      columns: sample.map(([type]) => [type, Type[type]]),
      rows: [sample.map(([, , value]) => Option.some(value)), nulls.map(Option.none)]
    },
    [ECHO]: { columns: ["a", "b"].map((name) => [name, Type.text]), rows: [parameters] },
    [MANY]: { columns: [["n", Type.int4]], rows: Array.from({ length: 5000 }, (_, k) => [Option.some(k + 1)]) }
  })[sql] ?? new ServerError({ severity: "ERROR", code: "22012", message: "division by zero" })

const behavesAsPostgres = (client) => {
  test("decodes rows in binary and in text, with NULLs", function* () {
    const { execute, query } = yield* client()
    const result = yield* execute(SAMPLE)
    expect(plain(result)).toEqual([sample.map(([, , value]) => value), nulls])
    expect([result.command, result.columns.map(({ name }) => name)]).toEqual(["SELECT 2", sample.map(([type]) => type)])
    expect((yield* query(SAMPLE)).map(plain)).toEqual([[sample.map(([, , , text]) => text), nulls]])
  })

  test("fails with the server's error, and goes on", function* () {
    const { execute, query } = yield* client()
    for (const run of [execute, query]) {
      const error = { _tag: "ServerError", severity: "ERROR", code: "22012", message: "division by zero" }
      expect(yield* Effect.flip(run("select 1 / 0"))).toMatchObject(error)
    }
    expect((yield* Effect.flip(query("select '\0'")))._tag).toBe("EncodeError")
    expect(plain(yield* execute(ECHO, ["", null]))).toEqual([["", null]])
  })

  test("keeps the rows of concurrent queries apart", function* () {
    const { execute } = yield* client()
    const results = yield* Effect.all([execute(MANY), execute(ECHO, ["x", "y"])], { concurrency: "unbounded" })
    expect(results.map((result) => plain(result).join())).toEqual([
      Array.from({ length: 5000 }, (_, k) => k + 1).join(),
      "x,y"
    ])
  })
}

describe("with the mock server", () => {
  behavesAsPostgres(() => Effect.flatMap(serve(database), connectTo))

  test("refuses a server without TLS if asked to", function* () {
    expect((yield* Effect.flip(connectTo(yield* serve(database), { tls: {} }))).message).toBe("the server has no TLS")
  })

  test("the mock serves pg too", function* () {
    const client = new pg.Client({ host, port: yield* serve(database), user: "tester", ssl: false })
    yield* Effect.acquireRelease(
      Effect.promise(() => client.connect()),
      () => Effect.promise(() => client.end())
    )
    expect((yield* Effect.promise(() => client.query(ECHO, ["x", null]))).rows).toEqual([{ a: "x", b: null }])
    expect((yield* Effect.promise(() => client.query(SAMPLE))).rows[0]).toMatchObject({ bool: true, text: "né" })
  })
})

describe.each([
  ["between messages", "52 00000008 00000000", { _tag: "ConnectionClosed" }],
  ["inside a message", "52 00000008 0000", { _tag: "DecodeError", reason: { _tag: "UnexpectedEnd" } }]
])("a server that closes %s", (_, bytes, error) =>
  test(`is a ${error._tag}`, function* () {
    const server = createServer((socket) =>
      socket.once("data", () => socket.once("data", () => socket.end(hex(bytes))).write("N"))
    )
    yield* Effect.acquireRelease(
      Effect.promise(() => new Promise((resolve) => server.listen(0, host, resolve))),
      () => Effect.sync(() => server.close())
    )
    expect(yield* Effect.flip(connectTo(server.address().port))).toMatchObject(error)
  })
)

it("answers the challenge of RFC 7677", () => {
  const [nonce, joined] = ["rOprNGfwEbeRWgbNEkqO", "rOprNGfwEbeRWgbNEkqO%hvYDpWUa2RaTCAfuxFIlj)hNlF$k0"]
  expect(scram("pencil", "user", nonce).answer(`r=${joined},s=W22ZaJ0SNY7soEsUEjb6gQ==,i=4096`)).toEqual({
    response: `c=biws,r=${joined},p=dHzbZapWIk4jUhN+Ute9ytag9zjfMHgsqmmiz7AndVQ=`,
    signature: "v=6rriTRBi23WpRR/wtup+mMhUZUn/dB5nLTJRsjl95G4="
  })
})

describe.skipIf(!hasPostgres)("with PostgreSQL", () => {
  const hasTls = spawnSync("openssl", ["version"]).status === 0
  let server
  beforeAll(async () => void (server = await startPostgres({ tls: hasTls })))
  afterAll(() => server?.stop())
  const client = (options) =>
    connectTo(server.port, {
      database: server.database,
      password: Redacted.make(server.password),
      tls: hasTls ? { ca: readFileSync(server.ca), servername: "localhost" } : undefined,
      ...options
    })

  behavesAsPostgres(client)

  describe.skipIf(!hasTls)("and a certificate", () =>
    test("goes on in TLS, if it trusts the server", function* () {
      const { execute, isEncrypted } = yield* client()
      const result = yield* execute("select ssl from pg_stat_ssl where pid = pg_backend_pid()")
      expect([isEncrypted, plain(result)]).toEqual([true, [[true]]])
      expect((yield* Effect.flip(client({ tls: {} }))).reason._tag).toBe("SocketUpgradeError")
    })
  )

  test("reports a login that fails", function* () {
    expect((yield* Effect.flip(client({ password: Redacted.make("wrong") }))).code).toBe("28P01")
    expect((yield* Effect.flip(client({ password: undefined })))._tag).toBe("LoginError")
    expect((yield* Effect.flip(client({ database: "absent" }))).code).toBe("3D000")
  })

  test("runs several statements, or none, and passes over notices", function* () {
    const { execute, query } = yield* client()
    const results = yield* query("drop table if exists absent; select 1, 2; select")
    expect(results.map((result) => [result.command, plain(result)])).toEqual([
      ["DROP TABLE", []],
      ["SELECT 1", [["1", "2"]]],
      ["SELECT 1", [[]]]
    ])
    expect(yield* execute("")).toEqual({ columns: [], rows: [], command: "" })
    expect(plain(yield* execute("select date '2000-01-03'"))).toEqual([[hex("00 00 00 02")]])
  })

  test("goes on after a timeout", function* () {
    const [first, second] = [yield* client(), yield* client()]
    yield* first.query("select pg_advisory_lock(1)")
    expect(yield* Effect.timeoutOption(second.execute("select pg_advisory_lock(1)"), 20)).toEqual(Option.none())
    yield* first.query("select pg_advisory_unlock(1)")
    expect(plain(yield* second.execute("select 7"))).toEqual([[7]])
  })

  test("reports a connection that the server has ended, busy or idle", function* () {
    const [busy, idle] = [yield* client(), yield* client()]
    const [[pid]] = plain(yield* idle.execute("select pg_backend_pid()"))
    yield* busy.query(`select pg_terminate_backend(${pid}); select pg_sleep(0.1)`)
    const fatal = { severity: "FATAL", code: "57P01" }
    expect(yield* Effect.flip(busy.query("select pg_terminate_backend(pg_backend_pid())"))).toMatchObject(fatal)
    expect((yield* Effect.flip(busy.query("select 1")))._tag).toBe("ConnectionClosed")
    expect(["ServerError", "SocketError"]).toContain((yield* Effect.flip(idle.query("select 1")))._tag)
  })
})
