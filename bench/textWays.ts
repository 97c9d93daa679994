// Runs inside each runtime, for bench/text.ts.
import { utf8Ways } from "../src/primitives/text/utf8.js"

const LENGTHS = [4, 8, 12, 16, 24, 32, 48, 64, 128, 512]

/** The least nanoseconds for a call, over short turns. Each gets a loop of its own, as it would in a program. */
const time = (name: string, run: (k: number) => unknown): string => {
  const loop = new Function("run", "n", `let x = 0; for (let k = 0; k < n; k++) x ^= run(k & 15); return x // ${name}`)
  let least = Infinity
  for (let turn = 0, calls = 2000; turn < 9; turn++) {
    const start = performance.now()
    loop(run, calls)
    const spent = performance.now() - start
    if (spent < 2) calls *= 3
    else least = Math.min(least, (spent * 1e6) / calls)
  }
  return least.toFixed(0)
}

export const compare = (): Array<Array<string>> => {
  const rows = [["Way", ...LENGTHS.map(String)]]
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
        time(`${name} ${kind} ${length}`, (k) => decode(inputs[k], 100, inputs[k].length - 200)!.charCodeAt(1))
      )
      rows.push([`decode ${kind}, ${name}`, ...row])
    }
    for (const [name, put] of Object.entries(utf8Ways().put)) {
      const row = samples.map(({ length, texts }) =>
        time(`put ${name} ${kind} ${length}`, (k) => put(texts[k], output, 3))
      )
      rows.push([`encode ${kind}, ${name}`, ...row])
    }
  }
  return rows
}
