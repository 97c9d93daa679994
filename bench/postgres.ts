// The PostgreSQL example beside `pg`, on a server that this starts. Usage: tsx bench/postgres.ts [rows] [rounds]
import * as NodeSocket from "@effect/platform-node/NodeSocket"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Redacted from "effect/Redacted"
import assert from "node:assert/strict"
import pg from "pg"
import { connect } from "../examples/postgres/index.js"
import { startPostgres } from "../test/support/postgres.js"
import { duration, median, printTable, ratio } from "./measure.js"

const [count = 300_000, rounds = 9] = process.argv.slice(2).map(Number)
const sql = "select * from sample"
const create = `create table sample as select n as id, 'name ' || n as name, n / 4::float8 as score, n % 2 = 0 as even,
  nullif(n % 3, 0) as remainder from generate_series(1, ${count}) n`

const { host, port, user, password, database, stop } = await startPostgres()

const program = Effect.gen(function* () {
  const socket = yield* NodeSocket.makeNet({ host, port })
  const ours = yield* connect(socket, { user, database, password: Redacted.make(password) })
  const theirs = yield* Effect.acquireRelease(
    Effect.promise(() => new pg.Client({ host, port, user, password, database }).connect()),
    (client) => Effect.promise(() => client.end())
  )
  yield* ours.query(create)
  const contestants = {
    "`pg`, rows as objects": Effect.promise(() => theirs.query(sql)),
    "`pg`, rows as arrays": Effect.promise(() => theirs.query({ text: sql, rowMode: "array" })),
    "the example": ours.execute(sql)
  }
  assert.deepEqual(
    (yield* contestants["the example"]).rows.map((row) => row.map(Option.getOrNull)),
    (yield* contestants["`pg`, rows as arrays"]).rows
  )
  const entries = Object.entries<Effect.Effect<unknown, unknown>>(contestants).map(([name, run]) => ({
    name,
    run,
    times: [] as Array<number>
  }))
  for (let round = 0; round < rounds; round++) {
    for (const { run, times } of round % 2 ? entries.toReversed() : entries) {
      const start = process.hrtime.bigint()
      yield* run
      times.push(Number(process.hrtime.bigint() - start))
    }
  }
  const base = median(entries[0].times)
  printTable(
    [`${count.toLocaleString("en")} rows of 5 columns`, "Time", "Ratio"],
    entries.map(({ name, times }) => [name, duration(median(times)), ratio(median(times) / base)])
  )
})

await Effect.runPromise(Effect.scoped(program)).finally(stop)
