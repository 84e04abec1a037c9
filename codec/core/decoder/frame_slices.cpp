#include "decoder/frame_slices.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include "syntax/stream_errors.hpp"

namespace mendcast::decoder {
namespace {

std::vector<Slice> parse_slices(std::span<const syntax::Bytes> units,
                                const syntax::ParameterSets& sets) {
  std::vector<Slice> slices;
  slices.reserve(units.size());
  for (const syntax::Bytes bytes : units) {
    if (!syntax::NalUnit::is_slice(bytes)) continue;
    try {
      syntax::NalUnit unit(bytes);
      syntax::SliceHeader header = syntax::parse_slice_header(unit, sets);
      slices.push_back({std::move(unit), std::move(header)});
    } catch (const syntax::Malformed&) {
      // As good as lost.
    }
  }
  return slices;
}

void keep_majority(std::vector<Slice>& slices, int expected_frame_num) {
  std::map<syntax::FrameIdentity, int> votes;
  for (const Slice& slice : slices) ++votes[slice.header.frame];
  if (votes.size() < 2) return;
  const auto winner = std::ranges::max_element(votes, {}, [&](const auto& vote) {
    return 2 * vote.second + (vote.first.frame_num == expected_frame_num);
  });
  std::erase_if(slices, [&](const Slice& slice) { return slice.header.frame != winner->first; });
}

}  // namespace

std::vector<Slice> usable_slices(std::span<const syntax::Bytes> units,
                                 const syntax::ParameterSets& sets, int expected_frame_num) {
  std::vector<Slice> slices = parse_slices(units, sets);
  // The bytes break ties, so that the order of arrival never matters.
  const auto key = [](const Slice& slice) {
    return std::tie(slice.header.redundancy, slice.header.first_macroblock, slice.unit);
  };
  if (!std::ranges::is_sorted(slices, {}, key)) std::ranges::sort(slices, {}, key);
  const auto same = [](const Slice& a, const Slice& b) { return a.unit == b.unit; };
  slices.erase(std::unique(slices.begin(), slices.end(), same), slices.end());
  keep_majority(slices, expected_frame_num);
  return slices;
}

}  // namespace mendcast::decoder
