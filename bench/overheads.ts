// What a call, a failure and a definition cost.
import { Parser } from "binary-parser"
import * as Effect from "effect/Effect"
import * as Codec from "effect-bitcodec"
import { duration, printTable, race, ratio } from "./measure.js"
import { header } from "./workloads/header.js"
import { samples } from "./workloads/samples.js"
import { random } from "./workloads/workload.js"

const caught =
  <A>(run: (input: A) => unknown) =>
  (input: A): unknown => {
    try {
      return run(input)
    } catch (error) {
      return error
    }
  }

const compare = (
  what: string,
  inputs: ReadonlyArray<unknown>,
  runs: Record<string, (input: never) => unknown>
): Array<Array<string>> => {
  const [[baseName, base], ...others] = Object.entries(
    race(Object.fromEntries(Object.entries(runs).map(([name, run]) => [name, { run, inputs }])))
  )
  return others.map(([name, time]) => [
    what,
    name,
    duration(time),
    `${baseName}, ${duration(base)}`,
    ratio(time / base)
  ])
}

const runnersOf = (codec: Codec.Codec<unknown>) => {
  const decodeEffect = Codec.decodeEffect(codec)
  return {
    decodeSync: Codec.decodeSync(codec),
    "inline `decodeSync(c)(bytes)`": (bytes: Uint8Array) => Codec.decodeSync(codec)(bytes),
    decodeResult: Codec.decodeResult(codec),
    "decodeEffect with runSync": (bytes: Uint8Array) => Effect.runSync(decodeEffect(bytes))
  }
}

const failures = (): Array<Array<string>> => {
  const Checked = Codec.struct({ version: Codec.constant(Codec.uint(4), 4), rest: header.codec })
  const plain = caught(() => {
    throw new Error("junk")
  })
  return [
    ...compare("a header cut short", [new Uint8Array(11)], {
      "throw new Error": plain,
      decodeSync: caught(Codec.decodeSync(header.codec)),
      decodeResult: Codec.decodeResult(header.codec)
    }),
    ...compare("a header with a wrong version", [new Uint8Array(21)], {
      "throw new Error": plain,
      decodeSync: caught(Codec.decodeSync(Checked)),
      decodeResult: Codec.decodeResult(Checked)
    })
  ]
}

const definitions = (): Array<Array<string>> => {
  // New names for each definition, so that neither side meets the engine's cache of sources.
  let serial = 0
  const names = (): Array<string> => Array.from({ length: 50 }, (_, k) => (k === 0 ? `f${serial++}` : `g${k}`))
  const widths = [8, 16, 32, 4, 4]
  const methods = ["uint8", "uint16be", "uint32be", "bit4", "bit4"] as const
  return compare("define, compile and run 50 fields", [Buffer.alloc(80)], {
    "binary-parser": (bytes: Buffer) =>
      names()
        .reduce((parser, name, k) => parser[methods[k % 5]](name), new Parser())
        .parse(bytes),
    "compile: true": (bytes: Buffer) =>
      Codec.decodeSync(Codec.struct(Object.fromEntries(names().map((name, k) => [name, Codec.uint(widths[k % 5])]))), {
        compile: true
      })(bytes)
  })
}

const oneUse = (symbols: number): Array<Array<string>> => {
  const table = Codec.huffmanTable(
    random.list(286, (k: number) => [k, 1 + (k % 17) ** 2]),
    { maxLength: 15 }
  )
  const define = (): Codec.Codec<Array<{ symbol: number; extra: number }>> =>
    Codec.array(Codec.struct({ symbol: Codec.vlc<number>(table), extra: Codec.uint(2) }), symbols)
  const bytes = Codec.encodeSync(define())(random.list(symbols, () => ({ symbol: random.int(0, 285), extra: 1 })))
  return compare(`a table used once, for ${symbols.toLocaleString("en")} symbols`, [bytes], {
    "compile: false": (input: Uint8Array) => Codec.decodeSync(define(), { compile: false })(input),
    "by default": (input: Uint8Array) => Codec.decodeSync(define())(input)
  })
}

export const overheads = (): void =>
  printTable(
    ["Case", "What", "Time", "Against", "Ratio"],
    [
      ...compare("a header", [header.hand.encode(header.values[0])], runnersOf(header.codec)),
      ...compare("10,000 samples", [samples.hand.encode(samples.values[0])], runnersOf(samples.codec)).slice(1),
      ...failures(),
      ...definitions(),
      ...[100, 20_000, 300_000].flatMap(oneUse)
    ]
  )
