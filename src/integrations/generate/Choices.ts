/**
 * The source of every decision behind a generated value. Zero is always the simplest choice, so a value shrinks by being
 * generated again from fewer or smaller choices.
 */
export class Choices {
  readonly made: Array<number> = []
  private state: number
  private replayed = 0

  /** With `script` the choices are replayed from it, and otherwise drawn from `seed`. */
  constructor(
    seed: number,
    readonly script?: ReadonlyArray<number>
  ) {
    this.state = seed | 0
  }

  /** A number from 0 up to 1 that is not recorded. */
  random(): number {
    this.state = (this.state + 0x9e3779b9) | 0
    let x = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad)
    x = Math.imul(x ^ (x >>> 15), 0x735a2d97)
    return ((x ^ (x >>> 15)) >>> 0) / 2 ** 32
  }

  /** A whole number from 0 to `most`. `sample` gives it its distribution. */
  draw(most: number, sample: () => number = () => Math.floor(this.random() * (most + 1))): number {
    const choice = Math.min(
      Math.max(this.script === undefined ? sample() : (this.script[this.replayed++] ?? 0), 0),
      most
    )
    this.made.push(choice)
    return choice
  }

  chance(probability: number): boolean {
    return this.draw(1, () => Number(this.random() < probability)) === 1
  }

  pick<A>(values: ReadonlyArray<A>): A {
    return values[this.draw(values.length - 1)]
  }

  /** A whole number from 0 to `most`: often an end, a power of two or its neighbour, and otherwise of any magnitude. */
  magnitude(most: number): number {
    return this.draw(most, () => {
      const kind = this.random()
      const power = 2 ** Math.floor(this.random() * (Math.log2(most + 1) + 1))
      if (kind < 0.3) return [0, 1, most - 1, most, most, power - 1, power][Math.floor(this.random() * 7)]
      return Math.floor((this.random() + this.random() / 2 ** 32) * (kind < 0.6 ? power : most + 1))
    })
  }

  /** An integer from `min` to `max` that shrinks towards zero. `reach` keeps it near there. */
  integer(min: number, max: number, reach = Infinity): number {
    const centre = Math.min(Math.max(0, min), max)
    const down = min < centre && (max === centre || this.chance(0.5))
    const distance = this.magnitude(Math.min(down ? centre - min : max - centre, reach))
    return down ? centre - distance : centre + distance
  }
}

/** Simpler scripts, the boldest first. */
export function* simplify(script: ReadonlyArray<number>): Generator<Array<number>> {
  const replace = (from: number, length: number, middle: ReadonlyArray<number>): Array<number> => [
    ...script.slice(0, from),
    ...middle,
    ...script.slice(from + length)
  ]
  for (let length = script.length; length > 8; length >>= 1) {
    for (let from = 0; from < script.length; from += length) yield replace(from, length, [])
  }
  for (let length = Math.min(script.length, 8); length > 0; length--) {
    for (let from = 0; from + length <= script.length; from++) yield replace(from, length, [])
  }
  for (let k = 0; k < script.length; k++) {
    for (let step = script[k]; step > 0; step = Math.floor(step / 2)) yield replace(k, 1, [script[k] - step])
  }
}
