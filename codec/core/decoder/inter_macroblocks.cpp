// The slice decoder's skipped and inter macroblocks.
#include "decoder/prefetch.hpp"
#include "decoder/slice_decoder.hpp"
#include "picture/inter_prediction.hpp"
#include "tables/blocks.hpp"

namespace mendcast::decoder {
namespace {

enum InterType { k16x16, k16x8, k8x16, k8x8, k8x8FromFirstReference };

}  // namespace

void SliceDecoder::decode_skipped() {
  macroblock_->type = MbType::kSkip;
  macroblock_->coefficient_counts.fill(0);
  motion_.load(around_);
  decode_whole(motion_.predict_skip(), 0);
}

void SliceDecoder::decode_whole(MotionVector mv, int reference) {
  const PredictionSource& source = sources_[reference];
  Macroblock& mb = *macroblock_;
  mb.motion.fill(mv);
  mb.reference_index.fill(static_cast<int8_t>(reference));
  mb.reference_picture.fill(source.identity);
  outcome_.used_references |= 1u << reference;
  const Plane& luma = frame_.y();
  prefetch_ahead(*source.frame, x_, std::clamp(16 * x_ + (mv.x >> 2), 0, luma.width - 1),
                 std::clamp(16 * y_ + (mv.y >> 2) + 3, 0, luma.height - 1));
  predict_inter(kernels_, frame_, *source.frame, 16 * x_, 16 * y_, 16, 16, mv);
}

void SliceDecoder::decode_inter(int type) {
  Macroblock& mb = *macroblock_;
  if (type == k16x16) {
    mb.type = MbType::kInter16x16;
    const int reference = read_reference();
    motion_.load(around_);
    decode_whole(read_vector(motion_.predict(0, 0, 4, 4, reference)), reference);
  } else {
    decode_halves_or_quadrants(type);
  }
  const int pattern = kInterPatternOfCode[bits_.ue(47, "coded_block_pattern")];
  if (pattern == 0) return mb.coefficient_counts.fill(0);
  read_qp_change();
  counts_.load(around_);
  add_inter_residual(pattern % 16);
  add_chroma_residual(pattern / 16);
  counts_.store(mb);
}

void SliceDecoder::decode_halves_or_quadrants(int type) {
  Macroblock& mb = *macroblock_;
  motion_.load(around_);
  if (type == k16x8) {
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

inline MotionVector SliceDecoder::read_vector(MotionVector guess) {
  const int dx = bits_.se(INT16_MIN, INT16_MAX, "mvd_l0");
  const int dy = bits_.se(INT16_MIN, INT16_MAX, "mvd_l0");
  return motion_vector(guess.x + dx, guess.y + dy);
}

int SliceDecoder::read_reference() {
  const int last = header_.active_references - 1;
  if (last == 0) return 0;
  return last == 1 ? !bits_.flag() : bits_.ue(last, "ref_idx_l0");
}

[[gnu::always_inline]] inline void SliceDecoder::decode_partition(Partition part, int reference) {
  const MotionVector mv =
      read_vector(motion_.predict(part.x, part.y, part.width, part.height, reference));
  motion_.set(part.x, part.y, part.width, part.height, reference, mv);
  outcome_.used_references |= 1u << reference;
  predict_inter(kernels_, frame_, *sources_[reference].frame, 16 * x_ + 4 * part.x,
                16 * y_ + 4 * part.y, 4 * part.width, 4 * part.height, mv);
}

}  // namespace mendcast::decoder
