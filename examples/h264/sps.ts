// ITU-T H.264, section 7.3.2.1.1.
import * as Codec from "effect-bitcodec"
import { flag, ifSet, is, rbsp_trailing_bits, scaling_lists, se, u, ue } from "./syntax.js"
import { vui_parameters } from "./vui.js"

const { compute, extend, struct, when } = Codec

const highProfiles = [100, 110, 122, 244, 44, 83, 86, 118, 128, 138, 139, 134, 135]

export const Sps = struct({
  profile_idc: u(8),
  constraint_set0_flag: flag,
  constraint_set1_flag: flag,
  constraint_set2_flag: flag,
  constraint_set3_flag: flag,
  constraint_set4_flag: flag,
  constraint_set5_flag: flag,
  reserved_zero_2bits: u(2),
  level_idc: u(8),
  seq_parameter_set_id: Codec.refine(ue, (id) => id < 32, "the id must be below 32")
}).pipe(
  extend(({ profile_idc }) => ({ chroma_format_idc: when(is(profile_idc, ...highProfiles), ue, 1) })),
  extend(({ profile_idc, chroma_format_idc }) => {
    const high = is(profile_idc, ...highProfiles)
    return {
      separate_colour_plane_flag: when(is(chroma_format_idc, 3), flag, 0),
      bit_depth_luma_minus8: when(high, ue, 0),
      bit_depth_chroma_minus8: when(high, ue, 0),
      qpprime_y_zero_transform_bypass_flag: when(high, flag, 0),
      seq_scaling_matrix_present_flag: when(high, flag, 0)
    }
  }),
  extend(({ seq_scaling_matrix_present_flag, chroma_format_idc }) => ({
    seq_scaling_lists: ifSet(
      seq_scaling_matrix_present_flag,
      scaling_lists(compute([chroma_format_idc], (idc) => (idc === 3 ? 12 : 8)))
    ),
    log2_max_frame_num_minus4: ue,
    pic_order_cnt_type: ue
  })),
  extend(({ pic_order_cnt_type: type }) => ({
    log2_max_pic_order_cnt_lsb_minus4: when(is(type, 0), ue),
    delta_pic_order_always_zero_flag: when(is(type, 1), flag),
    offset_for_non_ref_pic: when(is(type, 1), se),
    offset_for_top_to_bottom_field: when(is(type, 1), se),
    num_ref_frames_in_pic_order_cnt_cycle: when(is(type, 1), ue, 0)
  })),
  extend(({ num_ref_frames_in_pic_order_cnt_cycle }) => ({
    offset_for_ref_frame: Codec.array(se, num_ref_frames_in_pic_order_cnt_cycle),
    max_num_ref_frames: ue,
    gaps_in_frame_num_value_allowed_flag: flag,
    pic_width_in_mbs_minus1: ue,
    pic_height_in_map_units_minus1: ue,
    frame_mbs_only_flag: flag
  })),
  extend(({ frame_mbs_only_flag }) => ({
    mb_adaptive_frame_field_flag: when(is(frame_mbs_only_flag, 0), flag, 0),
    direct_8x8_inference_flag: flag,
    frame_cropping_flag: flag
  })),
  extend(({ frame_cropping_flag }) => {
    const offset = when(is(frame_cropping_flag, 1), ue, 0)
    return {
      frame_crop_left_offset: offset,
      frame_crop_right_offset: offset,
      frame_crop_top_offset: offset,
      frame_crop_bottom_offset: offset,
      vui_parameters_present_flag: flag
    }
  }),
  extend(({ vui_parameters_present_flag }) => ({
    vui_parameters: ifSet(vui_parameters_present_flag, vui_parameters),
    ...rbsp_trailing_bits
  }))
)
export type Sps = typeof Sps.Type
