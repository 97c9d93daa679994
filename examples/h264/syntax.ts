// The descriptors of ITU-T H.264, section 7.2, and what the parameter sets share.
import * as Codec from "effect-bitcodec"

export const u = Codec.uint
export const flag: Codec.Codec<number> = u(1)
export const ue: Codec.Codec<number> = Codec.expGolomb(0)
export const se: Codec.Codec<number> = Codec.signedExpGolomb

export const is = (ref: Codec.Ref<number | undefined>, ...values: Array<number>): Codec.Ref<boolean> =>
  Codec.compute([ref], (value) => values.includes(value!))

/** `if (flag) element` in the standard's syntax tables. */
export const ifSet = <A>(ref: Codec.Ref<number | undefined>, codec: Codec.Codec<A>): Codec.Codec<A | undefined> =>
  Codec.when(is(ref, 1), codec)

export const plusOne = (ref: Codec.Ref<number | undefined>): Codec.Ref<number> => Codec.compute([ref], (n) => n! + 1)

export const rbsp_trailing_bits = {
  rbsp_stop_one_bit: Codec.constant(flag, 1),
  rbsp_alignment_zero_bit: Codec.align(8)
}

/** Section 7.3.2.1.1.1: differences, until the list is full or a scale of zero ends it. */
const scaling_list = (size: Codec.Ref<number>): Codec.Codec<Array<number>> =>
  Codec.loop({
    initial: Codec.compute([size], (left) => ({ left, scale: 8 })),
    item: se,
    next: ({ left, scale }, delta_scale) => ({ left: left - 1, scale: (scale + delta_scale) & 255 }),
    done: ({ left, scale }) => left === 0 || scale === 0
  })

/** The first six lists are for 4 × 4 blocks and the others for 8 × 8. */
export const scaling_lists = (count: Codec.Ref<number>) =>
  Codec.array(
    (index) =>
      Codec.extend(Codec.struct({ scaling_list_present_flag: flag }), ({ scaling_list_present_flag }) => ({
        delta_scale: ifSet(scaling_list_present_flag, scaling_list(Codec.compute([index], (k) => (k < 6 ? 16 : 64))))
      })),
    count
  )
