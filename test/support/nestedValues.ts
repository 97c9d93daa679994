import { randomFrom } from "../fuzz/random.js"

/** The same 100 trees of arrays and objects each time, for formats that hold any document. */
export const nestedValues = () => {
  const random = randomFrom(7)
  const leaves = [() => null, () => random.int(-70_000, 70_000), () => "é".repeat(random.int(0, 20)), () => 0.3]
  const valueOf = (depth) => {
    if (depth === 0 || random.int(0, 3) === 0) return leaves[random.int(0, 3)]()
    const items = random.list(random.int(0, 4), () => valueOf(depth - 1))
    return random.int(0, 1) ? items : Object.fromEntries(items.map((item, k) => [`k${k}`, item]))
  }
  return Array.from({ length: 100 }, () => valueOf(5))
}
