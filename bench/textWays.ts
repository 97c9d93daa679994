// Runs inside each runtime, for bench/text.ts.
import { utf8Ways } from "../src/primitives/text/utf8.js"

const LENGTHS = [4, 8, 12, 16, 24, 32, 48, 64, 96, 128, 256, 512]

/** Short turns, spread over the whole run, so that a busy machine leaves each way some that are undisturbed. */
const ROUNDS = 30

/** Gives a function that takes a turn, and returns the least nanoseconds for a call so far. */
const timer = (name: string, run: (k: number) => unknown): (() => number) => {
  // Each gets a loop of its own, as it would in a program.
  const loop = new Function("run", "n", `let x = 0; for (let k = 0; k < n; k++) x ^= run(k & 15); return x // ${name}`)
  let least = Infinity
  let calls = 500
  return () => {
    const start = performance.now()
    loop(run, calls)
    const spent = performance.now() - start
    // A browser's clock ticks ten times in a millisecond.
    if (spent < 1) calls *= 2
    else least = Math.min(least, (spent * 1e6) / calls)
    return least
  }
}

export const compare = (): Array<Array<string>> => {
  const ways: Array<readonly [name: string, turns: Array<() => number>]> = []
  const output = new Uint8Array(4096)
  for (const [kind, letters] of [
    ["ASCII", "abcdefghijklmnopq"],
    ["accents", "aébcdèfghïjklmnøp"]
  ]) {
    const samples = LENGTHS.map((length) => {
      const encoded = Array.from({ length: 16 }, (_, k) =>
        new TextEncoder().encode(letters.repeat(40).substr(k, length))
      )
      const inputs = encoded.map((bytes) => Uint8Array.of(...new Uint8Array(100), ...bytes, ...new Uint8Array(100)))
      return { length, inputs, texts: encoded.map((bytes) => new TextDecoder().decode(bytes)) }
    })
    for (const [name, decode] of Object.entries(utf8Ways().decode)) {
      // Reading a character makes the engine join a string that is still in pieces.
      const row = samples.map(({ length, inputs }) =>
        timer(`${name} ${kind} ${length}`, (k) => decode(inputs[k], 100, inputs[k].length - 200)!.charCodeAt(1))
      )
      ways.push([`decode ${kind}, ${name}`, row])
    }
    for (const [name, put] of Object.entries(utf8Ways().put)) {
      const row = samples.map(({ length, texts }) =>
        timer(`put ${name} ${kind} ${length}`, (k) => put(texts[k], output, 3))
      )
      ways.push([`encode ${kind}, ${name}`, row])
    }
  }
  const round = (): Array<Array<string>> =>
    ways.map(([name, turns]) => [name, ...turns.map((turn) => turn().toFixed(0))])
  for (let k = 1; k < ROUNDS; k++) round()
  return [["Way", ...LENGTHS.map(String)], ...round()]
}
