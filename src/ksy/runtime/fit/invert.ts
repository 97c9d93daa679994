type Formula = (x: number) => number | undefined

/** Whether it keeps rising or keeps falling, as a length does and a flag or a mask does not. */
export const isMonotone = (f: Formula, x: number): boolean => {
  const [a, b, c] = [x + 2, x + 4098, x + 8194].map(f)
  return a !== undefined && b !== undefined && c !== undefined && (b - a) * (c - b) > 0
}

/** Whether it comes round again, as the padding up to a multiple does. */
export const isPeriodic = (f: Formula, x: number): boolean => {
  // A multiple of every usual boundary.
  const period = 2 ** 16 * 15
  return [0, 1, 2, 3].every((k) => f(x + k) === f(x + k + period)) && f(x) !== f(x + 1)
}

const bisect = (f: Formula, target: number): number => {
  const isRising = f(2 ** 20)! >= f(2 ** 10)!
  let low = 0
  for (let high = 2 ** 32; low < high;) {
    const middle = Math.floor((low + high) / 2)
    const value = f(middle) ?? Infinity
    if (isRising ? value < target : value > target) low = middle + 1
    else high = middle
  }
  return low
}

/** An `x` at which `f` gives `target`. The first tries leave as many bits of the present `x` as they can. */
export const invert = (f: Formula, x: number, target: number): number | undefined => {
  const hits = (candidate: number): boolean => Number.isSafeInteger(candidate) && f(candidate) === target
  const missing = target - (f(x) ?? 0)
  for (let shift = 0; shift < 48; shift++) {
    const candidate = x + missing * 2 ** shift
    if ((candidate >= 0 || x < 0) && hits(candidate)) return candidate
  }
  const steps = [1, 2, 4, 8, 16].map((step) => x + (missing * step) / (f(x + step)! - f(x)!))
  return [...steps.filter((one) => one >= 0), bisect(f, target), target, ...steps].find(hits)
}
