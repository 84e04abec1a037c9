#include "decoder/slice_decoder.hpp"

#include "decoder/reconstruction.hpp"
#include "syntax/macroblock_parser.hpp"

namespace mendcast::decoder {
namespace {

DeblockSettings deblock_settings(const syntax::SliceHeader& header) {
  return {static_cast<DeblockMode>(header.deblocking_mode),
          static_cast<int8_t>(header.alpha_offset), static_cast<int8_t>(header.beta_offset),
          static_cast<int8_t>(header.pps->chroma_qp_offset)};
}

class SliceDecoder {
 public:
  SliceDecoder(const Slice& slice, int32_t number, const std::vector<uint8_t>& groups,
               std::span<const PredictionSource> sources, const Frame& frame, MacroblockMap& map)
      : number_(number),
        groups_(groups),
        map_(map),
        deblock_(deblock_settings(slice.header)),
        reconstruction_(sources, frame),
        parser_(slice.header, syntax::BitReader(slice.unit, slice.header.data_position),
                slice.header.qp, reconstruction_),
        address_(slice.header.first_macroblock),
        x_(address_ % map.columns()),
        y_(address_ / map.columns()) {}

  SliceOutcome decode() {
    try {
      decode_all();
      outcome_.sound = true;
    } catch (const syntax::Malformed&) {
      if (macroblock_) macroblock_->slice = kNoSlice;
    }
    outcome_.used_references = reconstruction_.used_references();
    return outcome_;
  }

 private:
  void decode_all() {
    do {
      const int skipped = parser_.read_skip_run(map_.size() - address_);
      for (int i = 0; i < skipped; ++i) {
        begin_macroblock();
        parser_.infer_skipped(*macroblock_, around_);
        end_macroblock();
      }
      if (skipped && !parser_.bits().more_data()) return;
      begin_macroblock();
      parser_.read_coded(*macroblock_, around_);
      end_macroblock();
    } while (parser_.bits().more_data());
  }

  void begin_macroblock() {
    syntax::require(address_ < map_.size(), "slice runs past the picture");
    macroblock_ = &map_[address_];
    around_ = map_.neighbours(x_, y_, number_);
    ++outcome_.macroblocks;
    reconstruction_.begin(*macroblock_, x_, y_);
  }

  void end_macroblock() {
    macroblock_->slice = number_;
    macroblock_->deblock = deblock_;
    macroblock_->qp = static_cast<uint8_t>(parser_.qp());
    macroblock_ = nullptr;
    const int next = groups_.empty() ? address_ + 1 : next_in_group(groups_, address_);
    for (x_ += next - address_; x_ >= map_.columns(); x_ -= map_.columns()) ++y_;
    address_ = next;
  }

  const int32_t number_;
  const std::vector<uint8_t>& groups_;
  MacroblockMap& map_;
  const DeblockSettings deblock_;
  Reconstruction reconstruction_;
  syntax::MacroblockParser<Reconstruction> parser_;
  SliceOutcome outcome_;

  int address_, x_, y_;
  Macroblock* macroblock_ = nullptr;  // null between macroblocks
  Neighbours around_;
};

}  // namespace

SliceOutcome decode_slice(const Slice& slice, int32_t number, const std::vector<uint8_t>& groups,
                          std::span<const PredictionSource> sources, const Frame& frame,
                          MacroblockMap& map) {
  return SliceDecoder(slice, number, groups, sources, frame, map).decode();
}

}  // namespace mendcast::decoder
