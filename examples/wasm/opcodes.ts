// The names of the instructions, in a table for each prefix, and in it by the immediates that they take.

export type Opcodes = Readonly<Record<string, number>>

/**
 * Each run of names has consecutive opcodes from its key on. A word that ends in a dot goes before the names that follow
 * it, and "-" is an opcode that is not in the group.
 */
const runs = (table: Readonly<Record<number, string>>): Opcodes => {
  const opcodes: Record<string, number> = {}
  for (const [first, words] of Object.entries(table)) {
    let [opcode, stem] = [Number(first), ""]
    for (const word of words.split(/\s+/)) {
      if (word.endsWith(".")) stem = word
      else if (word === "-") opcode++
      else opcodes[stem + word] = opcode++
    }
  }
  return opcodes
}

const intTests = "eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u"
const floatTests = "eq ne lt gt le ge"
const intMath = "clz ctz popcnt add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u rotl rotr"
const floatMath = "abs neg ceil floor trunc nearest sqrt add sub mul div min max copysign"
const truncations = "trunc_f32_s trunc_f32_u trunc_f64_s trunc_f64_u"
const conversions = "convert_i32_s convert_i32_u convert_i64_s convert_i64_u"

export const core = {
  plain: runs({
    0x00: "unreachable nop",
    0x0f: "return",
    0x1a: "drop select",
    0x45: `i32. eqz ${intTests} i64. eqz ${intTests} f32. ${floatTests} f64. ${floatTests}`,
    0x67: `i32. ${intMath} i64. ${intMath} f32. ${floatMath} f64. ${floatMath}`,
    0xa7: `i32. wrap_i64 ${truncations} i64. extend_i32_s extend_i32_u ${truncations}`,
    0xb2: `f32. ${conversions} demote_f64 f64. ${conversions} promote_f32`,
    0xbc: "i32.reinterpret_f32 i64.reinterpret_f64 f32.reinterpret_i32 f64.reinterpret_i64",
    0xc0: "i32. extend8_s extend16_s i64. extend8_s extend16_s extend32_s",
    0xd1: "ref.is_null"
  }),
  index: runs({
    0x08: "throw rethrow - - br br_if - - call - return_call",
    0x20: "local. get set tee global. get set table. get set",
    0x3f: "memory. size grow",
    0xd2: "ref.func"
  }),
  indirect: runs({ 0x11: "call_indirect - return_call_indirect" }),
  memory: runs({
    0x28: "i32.load i64.load f32.load f64.load i32. load8_s load8_u load16_s load16_u",
    0x30: "i64. load8_s load8_u load16_s load16_u load32_s load32_u",
    0x36: "i32.store i64.store f32.store f64.store i32. store8 store16 i64. store8 store16 store32"
  }),
  block: runs({ 0x02: "block loop" }),
  others: runs({
    0x04: "if - try",
    0x0e: "br_table",
    0x1c: "select_typed",
    0x41: "i32.const i64.const f32.const f64.const",
    0xd0: "ref.null",
    0xfc: "misc simd atomic"
  })
}

const saturating = "trunc_sat_f32_s trunc_sat_f32_u trunc_sat_f64_s trunc_sat_f64_u"

export const misc = {
  plain: runs({ 0x00: `i32. ${saturating} i64. ${saturating}` }),
  index: runs({ 0x09: "data.drop - memory.fill - elem.drop - table. grow size fill" }),
  init: runs({ 0x08: "memory.init", 0x0c: "table.init" }),
  copy: runs({ 0x0a: "memory.copy", 0x0e: "table.copy" })
}

const halves = (name: string, from: string): string =>
  `${name}_low_${from}_s ${name}_high_${from}_s ${name}_low_${from}_u ${name}_high_${from}_u`
const shifts = "shl shr_s shr_u"
const sums = "add add_sat_s add_sat_u sub sub_sat_s sub_sat_u"
const bounds = "min_s min_u max_s max_u"
const laneMath = "abs neg - sqrt add sub mul div min max pmin pmax"

export const simd = {
  plain: runs({
    0x0e: "i8x16.swizzle i8x16.splat i16x8.splat i32x4.splat i64x2.splat f32x4.splat f64x2.splat",
    0x23: `i8x16. ${intTests} i16x8. ${intTests} i32x4. ${intTests} f32x4. ${floatTests} f64x2. ${floatTests}`,
    0x4d: "v128. not and andnot or xor bitselect any_true",
    0x5e: "f32x4.demote_f64x2_zero f64x2.promote_low_f32x4",
    0x60: "i8x16. abs neg popcnt all_true bitmask narrow_i16x8_s narrow_i16x8_u f32x4. ceil floor trunc nearest",
    0x6b: `i8x16. ${shifts} ${sums} f64x2. ceil floor i8x16. ${bounds} f64x2. trunc i8x16. avgr_u`,
    0x7c: "i16x8. extadd_pairwise_i8x16_s extadd_pairwise_i8x16_u",
    0x7e: "i32x4. extadd_pairwise_i16x8_s extadd_pairwise_i16x8_u",
    0x80: `i16x8. abs neg q15mulr_sat_s all_true bitmask narrow_i32x4_s narrow_i32x4_u ${halves("extend", "i8x16")}`,
    0x8b: `i16x8. ${shifts} ${sums} f64x2. nearest i16x8. mul ${bounds} - avgr_u ${halves("extmul", "i8x16")}`,
    0xa0: `i32x4. abs neg - all_true bitmask - - ${halves("extend", "i16x8")} ${shifts} add - - sub`,
    0xb5: `i32x4. mul ${bounds} dot_i16x8_s - ${halves("extmul", "i16x8")}`,
    0xc0: `i64x2. abs neg - all_true bitmask - - ${halves("extend", "i32x4")} ${shifts} add - - sub`,
    0xd5: `i64x2. mul eq ne lt_s gt_s le_s ge_s ${halves("extmul", "i32x4")}`,
    0xe0: `f32x4. ${laneMath} f64x2. ${laneMath}`,
    0xf8: "i32x4. trunc_sat_f32x4_s trunc_sat_f32x4_u f32x4. convert_i32x4_s convert_i32x4_u",
    0xfc: "i32x4. trunc_sat_f64x2_s_zero trunc_sat_f64x2_u_zero f64x2. convert_low_i32x4_s convert_low_i32x4_u",
    0x100: "i8x16.relaxed_swizzle i32x4. relaxed_trunc_f32x4_s relaxed_trunc_f32x4_u",
    0x103: "i32x4. relaxed_trunc_f64x2_s_zero relaxed_trunc_f64x2_u_zero",
    0x105: "f32x4. relaxed_madd relaxed_nmadd f64x2. relaxed_madd relaxed_nmadd",
    0x109: "i8x16.relaxed_laneselect i16x8.relaxed_laneselect i32x4.relaxed_laneselect i64x2.relaxed_laneselect",
    0x10d: "f32x4. relaxed_min relaxed_max f64x2. relaxed_min relaxed_max",
    0x111: "i16x8. relaxed_q15mulr_s relaxed_dot_i8x16_i7x16_s i32x4. relaxed_dot_i8x16_i7x16_add_s"
  }),
  memory: runs({
    0x00: "v128. load load8x8_s load8x8_u load16x4_s load16x4_u load32x2_s load32x2_u",
    0x07: "v128. load8_splat load16_splat load32_splat load64_splat store",
    0x5c: "v128. load32_zero load64_zero"
  }),
  lane: runs({
    0x15: "i8x16. extract_lane_s extract_lane_u replace_lane i16x8. extract_lane_s extract_lane_u replace_lane",
    0x1b: "i32x4. extract_lane replace_lane i64x2. extract_lane replace_lane",
    0x1f: "f32x4. extract_lane replace_lane f64x2. extract_lane replace_lane"
  }),
  memoryLane: runs({
    0x54: "v128. load8_lane load16_lane load32_lane load64_lane store8_lane store16_lane store32_lane store64_lane"
  }),
  others: runs({ 0x0c: "v128.const i8x16.shuffle" })
}

const modifying = (op: string): string =>
  `i32.atomic. rmw.${op} i64.atomic. rmw.${op} i32.atomic. rmw8.${op}_u rmw16.${op}_u ` +
  `i64.atomic. rmw8.${op}_u rmw16.${op}_u rmw32.${op}_u`

export const atomic = {
  memory: runs({
    0x00: "memory.atomic. notify wait32 wait64",
    0x10: "i32.atomic.load i64.atomic.load i32.atomic. load8_u load16_u i64.atomic. load8_u load16_u load32_u",
    0x17: "i32.atomic.store i64.atomic.store i32.atomic. store8 store16 i64.atomic. store8 store16 store32",
    0x1e: ["add", "sub", "and", "or", "xor", "xchg", "cmpxchg"].map(modifying).join(" ")
  }),
  others: runs({ 0x03: "atomic.fence" })
}
