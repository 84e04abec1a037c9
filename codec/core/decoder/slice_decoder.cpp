#include "decoder/slice_decoder.hpp"

#include "decoder/prefetch.hpp"
#include "tables/quantiser.hpp"

namespace mendcast::decoder {
namespace {

using syntax::require;

constexpr int kInterTypes = 5;
constexpr int kIntraTypes = 26;

DeblockSettings deblock_settings(const syntax::SliceHeader& header) {
  return {static_cast<DeblockMode>(header.deblocking_mode),
          static_cast<int8_t>(header.alpha_offset), static_cast<int8_t>(header.beta_offset),
          static_cast<int8_t>(header.pps->chroma_qp_offset)};
}

}  // namespace

SliceDecoder::SliceDecoder(const Slice& slice, int32_t number,
                           std::span<const PredictionSource> sources, const Frame& frame,
                           MacroblockMap& map)
    : header_(slice.header),
      number_(number),
      sources_(sources),
      frame_(frame),
      map_(map),
      deblock_(deblock_settings(slice.header)),
      bits_(slice.unit, slice.header.data_position),
      qp_(slice.header.qp),
      address_(slice.header.first_macroblock),
      x_(address_ % map.columns()),
      y_(address_ / map.columns()) {}

SliceOutcome SliceDecoder::decode(const std::vector<uint8_t>& groups) {
  try {
    decode_all(groups);
    outcome_.sound = true;
  } catch (const syntax::Malformed&) {
    if (macroblock_) macroblock_->slice = kNoSlice;
  }
  return outcome_;
}

void SliceDecoder::decode_all(const std::vector<uint8_t>& groups) {
  do {
    if (!header_.intra) {
      const int skipped = bits_.ue(map_.size() - address_, "mb_skip_run");
      require(!bits_.overran(), "slice cut short");
      for (int i = 0; i < skipped; ++i) {
        begin_macroblock();
        decode_skipped();
        end_macroblock(groups);
      }
      if (skipped && !bits_.more_data()) return;
    }
    begin_macroblock();
    decode_coded();
    require(!bits_.overran(), "slice cut short");
    end_macroblock(groups);
  } while (bits_.more_data());
}

void SliceDecoder::begin_macroblock() {
  require(address_ < map_.size(), "slice runs past the picture");
  macroblock_ = &map_[address_];
  around_ = map_.neighbours(x_, y_, number_);
  ++outcome_.macroblocks;
  prefetch_ahead(frame_, x_, 16 * x_, 16 * y_);
}

void SliceDecoder::end_macroblock(const std::vector<uint8_t>& groups) {
  macroblock_->slice = number_;
  macroblock_->deblock = deblock_;
  macroblock_->qp = static_cast<uint8_t>(qp_);
  macroblock_ = nullptr;
  const int next = groups.empty() ? address_ + 1 : next_in_group(groups, address_);
  for (x_ += next - address_; x_ >= map_.columns(); x_ -= map_.columns()) ++y_;
  address_ = next;
}

void SliceDecoder::decode_coded() {
  const int first_intra = header_.intra ? 0 : kInterTypes;
  const int type = bits_.ue(first_intra + kIntraTypes - 1, "mb_type");
  if (type < first_intra) {
    decode_inter(type);
  } else {
    decode_intra(type - first_intra);
  }
}

void SliceDecoder::read_qp_change() {
  qp_ = (qp_ + bits_.se(-26, 25, "mb_qp_delta") + kMaxQp + 1) % (kMaxQp + 1);
}

}  // namespace mendcast::decoder
