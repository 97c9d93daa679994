// ITU-T H.264, section 7.3.2.2.
import * as Codec from "effect-bitcodec"
import { flag, ifSet, is, plusOne, rbsp_trailing_bits, scaling_lists, se, u, ue } from "./syntax.js"

const { array, compute, extend, struct, when } = Codec

/** Whether anything comes before the last one bit, which is the stop bit. */
const more_rbsp_data = Codec.peek(array(Codec.bool), (bits) => bits.lastIndexOf(true) > 0)

/** `chromaFormats` holds the `chroma_format_idc` of each sequence parameter set so far, by its id. */
export const pps = (chromaFormats: Codec.Ref<Readonly<Record<number, number>>>) =>
  struct({
    pic_parameter_set_id: ue,
    seq_parameter_set_id: ue,
    entropy_coding_mode_flag: flag,
    bottom_field_pic_order_in_frame_present_flag: flag,
    num_slice_groups_minus1: Codec.refine(ue, (n) => n < 8, "there are at most 8 slice groups")
  }).pipe(
    extend(({ num_slice_groups_minus1 }) => ({
      slice_group_map_type: when(compute([num_slice_groups_minus1], Boolean), ue)
    })),
    extend(({ num_slice_groups_minus1: groups, slice_group_map_type: type }) => ({
      run_length_minus1: when(is(type, 0), array(ue, plusOne(groups))),
      rectangles: when(is(type, 2), array(struct({ top_left: ue, bottom_right: ue }), groups)),
      slice_group_change_direction_flag: when(is(type, 3, 4, 5), flag),
      slice_group_change_rate_minus1: when(is(type, 3, 4, 5), ue),
      pic_size_in_map_units_minus1: when(is(type, 6), ue)
    })),
    extend(({ num_slice_groups_minus1: groups, slice_group_map_type: type, pic_size_in_map_units_minus1 }) => ({
      slice_group_id: when(
        is(type, 6),
        array(u(compute([groups], (n) => 32 - Math.clz32(n))), plusOne(pic_size_in_map_units_minus1))
      ),
      num_ref_idx_l0_default_active_minus1: ue,
      num_ref_idx_l1_default_active_minus1: ue,
      weighted_pred_flag: flag,
      weighted_bipred_idc: u(2),
      pic_init_qp_minus26: se,
      pic_init_qs_minus26: se,
      chroma_qp_index_offset: se,
      deblocking_filter_control_present_flag: flag,
      constrained_intra_pred_flag: flag,
      redundant_pic_cnt_present_flag: flag,
      more_rbsp_data
    })),
    extend(({ more_rbsp_data: more }) => ({
      transform_8x8_mode_flag: when(more, flag, 0),
      pic_scaling_matrix_present_flag: when(more, flag, 0)
    })),
    extend(
      ({ seq_parameter_set_id, transform_8x8_mode_flag, pic_scaling_matrix_present_flag, more_rbsp_data: more }) => ({
        pic_scaling_lists: ifSet(
          pic_scaling_matrix_present_flag,
          scaling_lists(
            compute(
              [chromaFormats, seq_parameter_set_id, transform_8x8_mode_flag],
              (formats, id, large) => 6 + large * (formats[id] === 3 ? 6 : 2)
            )
          )
        ),
        second_chroma_qp_index_offset: when(more, se),
        ...rbsp_trailing_bits
      })
    )
  )
export type Pps = ReturnType<typeof pps>["Type"]
