// The slice decoder's skipped and inter macroblocks.
#include "decoder/slice_decoder.hpp"
#include "picture/inter_prediction.hpp"
#include "tables/blocks.hpp"

namespace mendcast::decoder {
namespace {

enum InterType { k16x16, k16x8, k8x16, k8x8, k8x8FromFirstReference };

}  // namespace

void SliceDecoder::decode_skipped() {
  motion_.load(around_);
  const MotionVector mv = motion_.predict_skip();
  Macroblock& mb = *macroblock_;
  mb.type = MbType::kSkip;
  mb.motion.fill(mv);
  mb.coefficient_counts.fill(0);
  mb.reference_index.fill(0);
  mb.reference_picture.fill(sources_[0].identity);
  outcome_.used_references |= 1;
  predict_inter(kernels_, frame_, *sources_[0].frame, 16 * x_, 16 * y_, 16, 16, mv);
}

void SliceDecoder::decode_inter(int type) {
  Macroblock& mb = *macroblock_;
  motion_.load(around_);
  if (type == k16x16) {
    mb.type = MbType::kInter16x16;
    decode_partition({0, 0, 4, 4}, read_reference());
  } else if (type == k16x8) {
    mb.type = MbType::kInter16x8;
    const int upper = read_reference(), lower = read_reference();
    decode_partition({0, 0, 4, 2}, upper);
    decode_partition({0, 2, 4, 2}, lower);
  } else if (type == k8x16) {
    mb.type = MbType::kInter8x16;
    const int left = read_reference(), right = read_reference();
    decode_partition({0, 0, 2, 4}, left);
    decode_partition({2, 0, 2, 4}, right);
  } else {
    mb.type = MbType::kInter8x8;
    decode_quadrants(type == k8x8FromFirstReference);
  }
  motion_.store(mb);
  for (int i = 0; i < 4; ++i) mb.reference_picture[i] = sources_[mb.reference_index[i]].identity;

  const int pattern = kInterPatternOfCode[bits_.ue(47, "coded_block_pattern")];
  if (pattern == 0) return mb.coefficient_counts.fill(0);
  read_qp_change();
  counts_.load(around_);
  add_inter_residual(pattern % 16);
  add_chroma_residual(pattern / 16);
  counts_.store(mb);
}

void SliceDecoder::decode_quadrants(bool all_from_first_reference) {
  int shapes[4], references[4];
  for (int& shape : shapes) shape = bits_.ue(3, "sub_mb_type");
  for (int& reference : references) reference = all_from_first_reference ? 0 : read_reference();
  for (int i = 0; i < 4; ++i) {
    const int width = shapes[i] & 2 ? 1 : 2, height = shapes[i] & 1 ? 1 : 2;
    for (int y = 0; y < 2; y += height) {
      for (int x = 0; x < 2; x += width) {
        decode_partition({i % 2 * 2 + x, i / 2 * 2 + y, width, height}, references[i]);
      }
    }
  }
}

int SliceDecoder::read_reference() {
  const int last = header_.active_references - 1;
  if (last == 0) return 0;
  return last == 1 ? !bits_.flag() : bits_.ue(last, "ref_idx_l0");
}

[[gnu::always_inline]] inline void SliceDecoder::decode_partition(Partition part, int reference) {
  const MotionVector guess = motion_.predict(part.x, part.y, part.width, part.height, reference);
  const int dx = bits_.se(INT16_MIN, INT16_MAX, "mvd_l0");
  const int dy = bits_.se(INT16_MIN, INT16_MAX, "mvd_l0");
  const MotionVector mv = motion_vector(guess.x + dx, guess.y + dy);
  motion_.set(part.x, part.y, part.width, part.height, reference, mv);
  outcome_.used_references |= 1u << reference;
  predict_inter(kernels_, frame_, *sources_[reference].frame, 16 * x_ + 4 * part.x,
                16 * y_ + 4 * part.y, 4 * part.width, 4 * part.height, mv);
}

}  // namespace mendcast::decoder
