/** A function and the inputs that it takes in turn. Their number is a power of two. */
export interface Contestant {
  readonly run: (input: never) => unknown
  readonly inputs: ReadonlyArray<unknown>
}

type Loop = (run: Contestant["run"], inputs: ReadonlyArray<unknown>, calls: number, kept: Array<unknown>) => void

let loopCount = 0

/** Each contestant gets a loop of its own, as it would in a program. Results are kept, so that none is optimised away. */
const newLoop = (): Loop =>
  new Function(
    "run",
    "inputs",
    "calls",
    "kept",
    `for (let k = 0; k < calls; k++) kept[0] = run(inputs[k & (inputs.length - 1)]) // ${loopCount++}`
  ) as Loop

export const median = (values: ReadonlyArray<number>): number => values.toSorted((a, b) => a - b)[values.length >> 1]

export const timeOnce = (body: () => void): number => {
  const start = process.hrtime.bigint()
  body()
  return Number(process.hrtime.bigint() - start)
}

/** How many turns each contestant takes, and the nanoseconds of a turn and of warming up. */
export interface Pace {
  readonly rounds?: number
  readonly turn?: number
  readonly warmUp?: number
}

/** The median nanoseconds for a call of each contestant. They are warmed up, and then take turns. */
export const race = (
  contestants: Readonly<Record<string, Contestant>>,
  { rounds = 21, turn = 1e7, warmUp = 3e8 }: Pace = {}
): Record<string, number> => {
  const entries = Object.entries(contestants).map(([name, { run, inputs }]) => {
    const loop = newLoop()
    const time = (calls: number): number => timeOnce(() => loop(run, inputs, calls, [null])) / calls
    let calls = 1
    for (let spent = 0; spent < warmUp;) {
      const each = time(calls)
      spent += each * calls
      calls = Math.max(Math.min(Math.ceil(turn / each), calls * 4), 1)
    }
    return { name, turn: () => time(calls), times: [] as Array<number> }
  })
  for (let round = 0; round < rounds; round++)
    for (const entry of round % 2 ? entries.toReversed() : entries) entry.times.push(entry.turn())
  return Object.fromEntries(entries.map(({ name, times }) => [name, median(times)]))
}

export const duration = (ns: number): string =>
  ns < 1e3
    ? `${ns.toPrecision(3)} ns`
    : ns < 1e6
      ? `${(ns / 1e3).toPrecision(3)} µs`
      : `${(ns / 1e6).toPrecision(3)} ms`

export const ratio = (value: number): string => (value < 10 ? value.toFixed(2) : value.toFixed(0))

export const printTable = (head: ReadonlyArray<string>, rows: ReadonlyArray<ReadonlyArray<string>>): void =>
  console.log(`${[head, head.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n")}\n`)
