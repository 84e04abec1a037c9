#include "decoder/frame_builder.hpp"

#include <algorithm>
#include <optional>

#include "deblock/deblock.hpp"

namespace mendcast::decoder {
namespace {

using SharedPicture = std::shared_ptr<const DecodedPicture>;

// Slices that cover the frame more often than this are hostile, and the rest are ignored.
constexpr int kMostPasses = 8;

// The records are needed only while a frame is built, so they are no part of a decoder's state.
MacroblockMap& empty_map(int columns, int rows) {
  thread_local std::optional<MacroblockMap> map;
  if (!map || map->columns() != columns || map->rows() != rows) map.emplace(columns, rows);
  map->forget_slices();
  return *map;
}

std::vector<uint8_t> macroblock_groups(const syntax::SliceHeader& header) {
  const syntax::Sps& sps = *header.sps;
  if (header.pps->slice_groups.count == 1) return {};
  std::vector<uint8_t> units = slice_group_map(header.pps->slice_groups, sps.columns,
                                               sps.map_unit_rows(), header.group_change_cycle);
  if (sps.frames_only) return units;
  std::vector<uint8_t> groups(sps.macroblocks());
  for (int y = 0; y < sps.rows; ++y) {
    std::copy_n(&units[y / 2 * sps.columns], sps.columns, &groups[y * sps.columns]);
  }
  return groups;
}

class FrameBuilder {
 public:
  FrameBuilder(std::span<const Slice> slices, const References& references,
               const SharedPicture& stand_in, const Frame& frame)
      : slices_(slices),
        references_(references),
        stand_in_(stand_in),
        frame_(frame),
        map_(empty_map(frame.mb_columns(), frame.mb_rows())),
        trusted_(slices.size()) {}

  BuiltFrame build(int64_t serial) {
    decode_slices();
    for (int row = 0; row < map_.rows(); ++row) deblock_row(frame_, map_, row);
    BuiltFrame built;
    built.exact = references_exact_ && trusted_work_ == map_.size() && all_trusted();
    if (!pictures_.empty()) built.base = pictures_[0];
    summarise(built, serial);
    return built;
  }

 private:
  void decode_slices() {
    const int count = static_cast<int>(slices_.size());
    int number = 0;
    for (; number < count && slices_[number].header.redundancy == 0; ++number) {
      const SliceOutcome outcome = decode(number);
      trusted_[number] = outcome.sound;
      if (outcome.sound) trusted_work_ += outcome.macroblocks;
    }
    if (number < count && !all_trusted()) {
      for (int redundant = count - 1; redundant >= number; --redundant) decode(redundant);
    }
    // A redundant or damaged slice may have written over a sound one.
    if (work_ == trusted_work_ || trusted_macroblocks() == trusted_work_) return;
    for (int again = 0; again < number; ++again) {
      if (trusted_[again]) decode(again);
    }
  }

  SliceOutcome decode(int number) {
    if (work_ > kMostPasses * map_.size()) return {};
    const Slice& slice = slices_[number];
    std::array<PredictionSource, syntax::kMaxReferenceFrames> sources;
    const uint32_t inexact = slice.header.intra ? 0 : resolve_references(slice.header, sources);
    const SliceOutcome outcome =
        decode_slice(slice, number, groups_for(slice.header), sources, frame_, map_);
    work_ += outcome.macroblocks;
    if (outcome.sound && (outcome.used_references & inexact)) references_exact_ = false;
    return outcome;
  }

  // Returns a bit for each entry that is not exact.
  uint32_t resolve_references(const syntax::SliceHeader& header,
                              std::span<PredictionSource> sources) {
    uint32_t inexact = 0;
    const ReferenceList list = references_.list_for(header);
    for (size_t i = 0; i < list.size(); ++i) {
      const SharedPicture& picture = list[i] ? list[i]->picture : stand_in_;
      const size_t identity = std::ranges::find(pictures_, picture) - pictures_.begin();
      if (identity == pictures_.size()) pictures_.push_back(picture);
      sources[i] = {picture->frame.get(), static_cast<uint8_t>(identity)};
      if (!list[i] || !list[i]->exact) inexact |= 1u << i;
    }
    return inexact;
  }

  const std::vector<uint8_t>& groups_for(const syntax::SliceHeader& header) {
    const std::pair key(header.pps.get(), header.group_change_cycle);
    if (key != groups_key_) groups_ = macroblock_groups(header);
    groups_key_ = key;
    return groups_;
  }

  int trusted_macroblocks() const {
    int count = 0;
    for (int address = 0; address < map_.size(); ++address) {
      const int32_t slice = map_[address].slice;
      count += slice != kNoSlice && trusted_[slice];
    }
    return count;
  }

  bool all_trusted() const { return trusted_macroblocks() == map_.size(); }

  void summarise(BuiltFrame& built, int64_t serial) const {
    MotionField& motion = built.motion;
    built.lost.resize(map_.size());
    motion.intra.resize(map_.size());
    motion.vectors.resize(4 * map_.size());
    std::vector<int> spans;
    for (const SharedPicture& picture : pictures_) spans.push_back(span_to(*picture, serial));
    if (!spans.empty()) motion.span = spans[0];
    const int stride = 2 * map_.columns();
    for (int y = 0, address = 0; y < map_.rows(); ++y) {
      for (int x = 0; x < map_.columns(); ++x, ++address) {
        const Macroblock& mb = map_[address];
        const bool lost = mb.slice == kNoSlice, intra = !lost && mb.intra();
        built.lost[address] = lost;
        motion.intra[address] = intra;
        if (lost || intra) continue;
        MotionVector* vectors = &motion.vectors[2 * y * stride + 2 * x];
        for (int i = 0; i < 4; ++i) {
          const MotionVector corner = mb.motion[i / 2 * 12 + i % 2 * 3];
          const int identity = mb.reference_picture[i];
          vectors[i / 2 * stride + i % 2] =
              identity ? rescale(corner, spans[identity], motion.span) : corner;
        }
      }
    }
  }

  const std::span<const Slice> slices_;
  const References& references_;
  const SharedPicture& stand_in_;
  const Frame& frame_;
  MacroblockMap& map_;
  std::vector<SharedPicture> pictures_;  // by PredictionSource::identity
  std::pair<const syntax::Pps*, int> groups_key_{};
  std::vector<uint8_t> groups_;
  std::vector<uint8_t> trusted_;     // for each slice: primary and sound
  int work_ = 0, trusted_work_ = 0;  // macroblocks written
  bool references_exact_ = true;
};

}  // namespace

BuiltFrame build_frame(std::span<const Slice> slices, const References& references,
                       const SharedPicture& stand_in, const Frame& frame, int64_t serial) {
  return FrameBuilder(slices, references, stand_in, frame).build(serial);
}

}  // namespace mendcast::decoder
