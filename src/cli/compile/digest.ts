import { createHash } from "node:crypto"

// A function is found by the first half of its source's SHA-256. Data can reach the source of a codec that is made at run
// time, so with a weaker hash an input could choose another codec's function.

export const digestOf = (source: string): string => createHash("sha256").update(source).digest("hex").slice(0, 32)

/** The first 32 bits of the fractions of a root of the first primes. */
const fractions = (count: number, root: (n: number) => number): string => {
  const primes: Array<number> = []
  for (let n = 2; primes.length < count; n++) if (primes.every((prime) => n % prime !== 0)) primes.push(n)
  return primes.map((prime) => ((root(prime) % 1) * 2 ** 32) | 0).join(", ")
}

/** `digestOf` as JavaScript, since a browser has no SHA-256 that answers at once. */
export const digestScript = (): string => `const rounds = [${fractions(64, Math.cbrt)}]
const turn = (x, n) => (x >>> n) | (x << (32 - n))
const digestOf = (source) => {
  const bytes = new TextEncoder().encode(source)
  const padded = new Uint8Array((bytes.length + 72) & -64)
  const view = new DataView(padded.buffer)
  padded.set(bytes)
  padded[bytes.length] = 128
  view.setUint32(padded.length - 4, bytes.length * 8)
  const state = Int32Array.of(${fractions(8, Math.sqrt)})
  const w = new Int32Array(64)
  for (let at = 0; at < padded.length; at += 64) {
    let [a, b, c, d, e, f, g, h] = state
    for (let n = 0; n < 64; n++) {
      if (n < 16) w[n] = view.getInt32(at + n * 4)
      else {
        const x = w[n - 15], y = w[n - 2]
        w[n] = w[n - 16] + (turn(x, 7) ^ turn(x, 18) ^ (x >>> 3)) + w[n - 7] + (turn(y, 17) ^ turn(y, 19) ^ (y >>> 10))
      }
      const s = (h + (turn(e, 6) ^ turn(e, 11) ^ turn(e, 25)) + ((e & f) ^ (~e & g)) + rounds[n] + w[n]) | 0
      const t = (turn(a, 2) ^ turn(a, 13) ^ turn(a, 22)) + ((a & b) ^ (a & c) ^ (b & c))
      h = g; g = f; f = e; e = (d + s) | 0; d = c; c = b; b = a; a = (s + t) | 0
    }
    state[0] += a; state[1] += b; state[2] += c; state[3] += d; state[4] += e; state[5] += f; state[6] += g; state[7] += h
  }
  return Array.from(state.subarray(0, 4), (word) => (word >>> 0).toString(16).padStart(8, "0")).join("")
}`
