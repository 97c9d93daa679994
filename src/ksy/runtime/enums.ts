import { narrowed } from "../../internal/parts/determinant.js"

type Table = Readonly<Record<string, number | bigint>>

const inverses = /* @__PURE__ */ new WeakMap<Table, ReadonlyMap<unknown, string>>()

/**
 * The id that a number has in an enum, or the number if it has none.
 *
 * @example
 * ```ts
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * Ksy.nameOf({ cat: 7 }, 7n) // => "cat"
 * ```
 */
export const nameOf = <T extends Table, N extends number | bigint>(table: T, value: N): (keyof T & string) | N => {
  let names = inverses.get(table)
  if (names === undefined)
    inverses.set(table, (names = new Map(Object.entries(table).map(([id, n]) => [narrowed(n), id]))))
  return names.get(narrowed(value)) ?? value
}

/**
 * `to_i` of an enum.
 *
 * @example
 * ```ts
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * Ksy.numberOf({ cat: 7 }, "cat") // => 7
 * ```
 */
export const numberOf = (table: Table, value: string | number | bigint): number | bigint =>
  typeof value === "string" ? table[value] : value

/**
 * The members of an enum that a field of `bits` can hold, as that field holds them.
 *
 * @example
 * ```ts
 * import * as Ksy from "effect-bitcodec/ksy/runtime"
 *
 * Ksy.membersFor({ small: 7, large: 300 }, 8, "unsigned") // => { small: 7 }
 * ```
 */
export const membersFor = <T extends Table, N extends number | bigint = number>(
  table: T,
  bits: number,
  sign: "signed" | "unsigned"
): Record<keyof T, N> => {
  const fits = (value: bigint): boolean => (sign === "signed" ? BigInt.asIntN : BigInt.asUintN)(bits, value) === value
  const members = Object.entries(table).filter(([, value]) => fits(BigInt(value)))
  return Object.fromEntries(members.map(([id, value]) => [id, bits > 53 ? BigInt(value) : Number(value)])) as never
}
