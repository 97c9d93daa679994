/** A seeded source of random values (mulberry32). */
export const randomFrom = (seed) => {
  let state = seed | 0
  const next = () => {
    state = (state + 0x6d2b79f5) | 0
    let t = Math.imul(state ^ (state >>> 15), 1 | state)
    t = (t + Math.imul(t ^ (t >>> 7), 61 | t)) ^ t
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32
  }
  const int = (min, max) => min + Math.floor(next() * (max - min + 1))
  const pick = (items) => items[int(0, items.length - 1)]
  const list = (length, make) => Array.from({ length }, (_, k) => make(k))
  /** A bigint of up to `width` bits, often all zeros, all ones or short. */
  const big = (width) => {
    const bits = pick([() => 0, () => 1, () => int(0, 1), () => int(0, 1), () => int(0, 1)])
    return BigInt(`0b0${list(next() < 0.3 ? int(0, width) : width, bits).join("")}`)
  }
  return {
    next,
    int,
    pick,
    list,
    big,
    bool: () => next() < 0.5,
    bytes: (length) => Uint8Array.from(list(length, () => int(0, 255)))
  }
}

/** A damaged copy of `bytes`. */
export const mutate = (random, bytes) => {
  const copy = Array.from(bytes)
  for (let edits = random.pick([1, 1, 1, 2, 4]); edits > 0; edits--) {
    const at = random.int(0, Math.max(copy.length - 1, 0))
    random.pick([
      () => (copy[at] ^= 1 << random.int(0, 7)),
      () => (copy[at] ^= 1 << random.int(0, 7)),
      () => (copy[at] = random.pick([0, 1, 0x7f, 0x80, 0xff, random.int(0, 255)])),
      () => (copy.length = at),
      () => copy.splice(at, random.int(1, 4)),
      () => copy.splice(at, 0, ...random.bytes(random.int(1, 4))),
      () => copy.fill(random.pick([0, 0xff]), at, at + random.int(2, 9)),
      () => copy.splice(at, 0, ...copy.slice(random.int(0, at), at).slice(0, 64))
    ])()
  }
  return Uint8Array.from(copy)
}
