import { MAX_SAFE } from "../cursor/bits.js"
import { Failure, invalid, outOfRange } from "../failure/Failure.js"
import { withLinkedCells } from "../layout/linkedCells.js"
import { domainOf, Node } from "../tree/Node.js"
import { type Cell, isLate, type Late, type RefNode, saveCells, UNSET } from "../tree/refs.js"

// A size or an offset may go through a `compute` of derived fields. The encoder finds their values.

/** Up to so many values are tried one by one, where a size does not rise with them. */
const FEW_VALUES = 256

/** The least whole number at which `at` reaches `wanted`, or any at which a straight line meets it. */
export const solve = (at: (x: number) => number, wanted: number, max: number): number => {
  const start = at(0)
  if (start === wanted) return 0
  const linear = (wanted - start) / (at(1) - start)
  if (Number.isSafeInteger(linear) && linear > 0 && at(linear) === wanted) return linear
  let [low, high] = [0, Number(!(start > wanted))]
  for (; high > 0 && high < MAX_SAFE / 2 && at(high) < wanted; high *= 2) low = high
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2)
    if (at(middle) < wanted) low = middle
    else high = middle
  }
  if (max >= FEW_VALUES || at(high) === wanted || (at(high) > wanted && at(high + 1) >= at(high))) return high
  for (let x = 0; x <= max; x++) if (at(x) === wanted) return x
  return high
}

/**
 * Digits for a size that is a sum of fields, each with a weight. The first takes it all if it can. Otherwise the heavier
 * go first, and the size is rounded up to what the lightest can state.
 */
export const digitsOf = (size: number, weights: ReadonlyArray<number>, maxes: ReadonlyArray<number>): Array<number> => {
  const digits = weights.map(() => 0)
  if (size <= 0 || !weights.every((weight) => weight > 0)) return digits
  if (size % weights[0] === 0 && size / weights[0] <= maxes[0]) return ((digits[0] = size / weights[0]), digits)
  const unit = Math.min(...weights)
  let left = Math.ceil(size / unit) * unit
  const order = weights.map((_, k) => k)
  if (weights.some((weight, k) => k > 0 && weight > weights[k - 1])) order.sort((a, b) => weights[b] - weights[a])
  for (const k of order) left -= (digits[k] = Math.min(Math.floor(left / weights[k]), maxes[k])) * weights[k]
  return digits
}

const isOpen = ({ value }: Cell): boolean => isLate(value) && value.isOpen

/** A derived array, whose items are settled one by one. */
export interface OpenTable {
  /** Whether `ref` reads an item that nothing has settled. */
  lacks(ref: RefNode): boolean
}

/** The first derived field behind `ref` that still waits for its data. */
export const openCell = (ref: RefNode): Cell | undefined =>
  ref.cells.find(isOpen) ?? ref.cells.find(({ value }) => isLate(value) && (value as Partial<OpenTable>).lacks?.(ref))

/** The greatest value of a codec of whole numbers, or `undefined` for any other. */
export const maxOf = (codec: Node | undefined): number | undefined => {
  const domain = codec && domainOf(codec)
  return domain?.kind === "Integer" || domain?.kind === "BigInt" ? Number(domain.max ?? Infinity) : undefined
}

export const namesOf = (cells: ReadonlyArray<Cell>): string => cells.map(({ name }) => `"${name}"`).join(" and ")

export const cannotWorkOut = (cells: ReadonlyArray<Cell>, size: number): Failure => {
  const names = namesOf(cells)
  return invalid(
    `the derived ${cells.length > 1 ? "fields" : "field"} ${names} cannot be worked out from a size of ${size}. That needs ` +
      "a compute that rises with one number, a sum of numbers with weights, or one item of an array. Otherwise keep the " +
      "field in the value, and set it in a transform"
  )
}

/** The open fields that one size settles. Any other, such as a flag, holds what it would with no data. */
const unknownsOf = (ref: RefNode, first: Cell): ReadonlyArray<Cell> => {
  const isNumber = ({ value, idle }: Cell): boolean => idle === 0 && maxOf((value as Late).codec) !== undefined
  const unknowns = [first]
  for (const cell of ref.cells) {
    if (!isOpen(cell) || unknowns.some(({ value }) => value === cell.value)) continue
    if (isNumber(first) && isNumber(cell)) unknowns.push(cell)
    else (cell.value as Late).value = (cell.value as Late).fromSize!(cell.idle)
  }
  return unknowns
}

/** Values for `unknowns` at which `at` gives `wanted`, or else the least above it. */
const valuesFor = (
  unknowns: ReadonlyArray<Cell>,
  maxes: ReadonlyArray<number>,
  at: (values: ReadonlyArray<number>) => number,
  wanted: number
): ReadonlyArray<number> => {
  const only = (place: number, x: number): Array<number> => maxes.map((_, k) => (k === place ? x : 0))
  const base = maxes.length > 1 ? at(only(0, 0)) : 0
  const digits =
    maxes.length > 1
      ? digitsOf(
          wanted - base,
          maxes.map((_, k) => at(only(k, 1)) - base),
          maxes
        )
      : undefined
  if (digits !== undefined && at(digits) === wanted) return digits
  const alone = only(
    0,
    solve((x) => at(only(0, x)), wanted, maxes[0])
  )
  const reached = at(alone)
  if (digits !== undefined && at(digits) > wanted && (reached > at(digits) || alone[0] > maxes[0])) return digits
  if (digits?.every((digit, k) => digit === maxes[k]) && at(digits) < wanted)
    throw outOfRange(wanted, `is more than ${namesOf(unknowns)} can state`)
  if (reached >= wanted) return alone
  throw cannotWorkOut(unknowns, wanted)
}

/** A callback that is written for the field's own values may throw when it is given a number. */
const sizeNow = (ref: RefNode): number => {
  try {
    return Number(ref.get())
  } catch (thrown) {
    if (thrown instanceof TypeError) return NaN
    throw thrown
  }
}

/** Gives the derived fields behind `ref`, if they are still open, the values that make `ref` equal `actual`. */
export const settle = (ref: RefNode, actual: unknown): void => {
  const cell = ref.cells.find(isOpen)
  if (ref === cell) return void ((cell.value as Late).value = (cell.value as Late).fromSize!(actual))
  if (typeof actual !== "number") return
  if (cell === undefined) {
    for (const { value } of ref.cells) if (isLate(value)) value.settlePart?.(ref, actual)
    return
  }
  const unknowns = unknownsOf(ref, cell)
  const lates = unknowns.map(({ value }) => value as Late)
  const at = (values: ReadonlyArray<number>): number => {
    lates.forEach((late, k) => (late.value = late.fromSize!(values[k])))
    return sizeNow(ref)
  }
  at(
    valuesFor(
      unknowns,
      lates.map(({ codec }) => maxOf(codec) ?? Infinity),
      at,
      actual
    )
  )
}

export interface Solver {
  /** What the Ref gives for a size, which is no less. */
  readonly sizeFor: (wanted: number) => number
  /** The linker will work the fields out from `wanted`. */
  readonly leaveToLinker: (wanted: () => number, more?: Pick<Late, "block" | "cause">) => void
}

/** Solves for the open `cell`, and any that share a size with it, at a later time and with the other cells as they are now. */
export const solverFor = (ref: RefNode, cell: Cell): Solver => {
  if (!isOpen(cell)) {
    throw invalid(
      `the derived array "${cell.name}" cannot be worked out from a size or an offset that is known only when all is laid ` +
        "out. Give each item a derived field of its own, or keep the array in the value"
    )
  }
  const unknowns = ref === cell ? [cell] : unknownsOf(ref, cell)
  const lates = unknowns.map(({ value }) => value as Late)
  const converts = lates.map((late) => (typeof late.fromSize!(0) === "bigint" ? BigInt : Number))
  const maxes = lates.map(({ codec }) => maxOf(codec) ?? Infinity)
  const saved = saveCells(ref.cells)
  const solution = (wanted: number): readonly [values: ReadonlyArray<number>, size: number] => {
    if (ref === cell) return [[wanted], wanted]
    const known = saved.map((value) => (!isLate(value) ? value : lates.includes(value) ? UNSET : value.final()))
    return withLinkedCells(ref.cells, known, () => {
      const at = (values: ReadonlyArray<number>): number => {
        unknowns.forEach((one, k) => (one.value = converts[k](values[k])))
        return sizeNow(ref)
      }
      const values = valuesFor(unknowns, maxes, at, wanted)
      return [values, at(values)]
    })
  }
  return {
    sizeFor: (wanted) => solution(wanted)[1],
    leaveToLinker: (wanted, more) =>
      lates.forEach((late, k) => Object.assign(late, more, { formula: () => converts[k](solution(wanted())[0][k]) }))
  }
}
