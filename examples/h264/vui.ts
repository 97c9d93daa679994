// ITU-T H.264, annex E.1.
import * as Codec from "effect-bitcodec"
import { flag, ifSet, is, plusOne, u, ue } from "./syntax.js"

const { extend, struct, when } = Codec

const EXTENDED_SAR = 255

const hrd_parameters = extend(
  struct({ cpb_cnt_minus1: ue, bit_rate_scale: u(4), cpb_size_scale: u(4) }),
  ({ cpb_cnt_minus1 }) => ({
    schedules: Codec.array(
      struct({ bit_rate_value_minus1: ue, cpb_size_value_minus1: ue, cbr_flag: flag }),
      plusOne(cpb_cnt_minus1)
    ),
    initial_cpb_removal_delay_length_minus1: u(5),
    cpb_removal_delay_length_minus1: u(5),
    dpb_output_delay_length_minus1: u(5),
    time_offset_length: u(5)
  })
)

export const vui_parameters = struct({ aspect_ratio_info_present_flag: flag }).pipe(
  extend(({ aspect_ratio_info_present_flag }) => ({ aspect_ratio_idc: ifSet(aspect_ratio_info_present_flag, u(8)) })),
  extend(({ aspect_ratio_idc }) => ({
    sar_width: when(is(aspect_ratio_idc, EXTENDED_SAR), u(16)),
    sar_height: when(is(aspect_ratio_idc, EXTENDED_SAR), u(16)),
    overscan_info_present_flag: flag
  })),
  extend(({ overscan_info_present_flag }) => ({
    overscan_appropriate_flag: ifSet(overscan_info_present_flag, flag),
    video_signal_type_present_flag: flag
  })),
  extend(({ video_signal_type_present_flag: present }) => ({
    video_format: ifSet(present, u(3)),
    video_full_range_flag: ifSet(present, flag),
    colour_description_present_flag: ifSet(present, flag)
  })),
  extend(({ colour_description_present_flag: present }) => ({
    colour_primaries: ifSet(present, u(8)),
    transfer_characteristics: ifSet(present, u(8)),
    matrix_coefficients: ifSet(present, u(8)),
    chroma_loc_info_present_flag: flag
  })),
  extend(({ chroma_loc_info_present_flag: present }) => ({
    chroma_sample_loc_type_top_field: ifSet(present, ue),
    chroma_sample_loc_type_bottom_field: ifSet(present, ue),
    timing_info_present_flag: flag
  })),
  extend(({ timing_info_present_flag: present }) => ({
    num_units_in_tick: ifSet(present, u(32)),
    time_scale: ifSet(present, u(32)),
    fixed_frame_rate_flag: ifSet(present, flag),
    nal_hrd_parameters_present_flag: flag
  })),
  extend(({ nal_hrd_parameters_present_flag }) => ({
    nal_hrd_parameters: ifSet(nal_hrd_parameters_present_flag, hrd_parameters),
    vcl_hrd_parameters_present_flag: flag
  })),
  extend(({ nal_hrd_parameters_present_flag: nal, vcl_hrd_parameters_present_flag: vcl }) => ({
    vcl_hrd_parameters: ifSet(vcl, hrd_parameters),
    low_delay_hrd_flag: ifSet(Codec.compute([nal, vcl], Math.max), flag),
    pic_struct_present_flag: flag,
    bitstream_restriction_flag: flag
  })),
  extend(({ bitstream_restriction_flag: present }) => ({
    motion_vectors_over_pic_boundaries_flag: ifSet(present, flag),
    max_bytes_per_pic_denom: ifSet(present, ue),
    max_bits_per_mb_denom: ifSet(present, ue),
    log2_max_mv_length_horizontal: ifSet(present, ue),
    log2_max_mv_length_vertical: ifSet(present, ue),
    max_num_reorder_frames: ifSet(present, ue),
    max_dec_frame_buffering: ifSet(present, ue)
  }))
)
