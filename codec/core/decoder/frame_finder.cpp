#include "decoder/frame_finder.hpp"

#include <algorithm>

#include "syntax/stream_errors.hpp"

namespace mendcast::decoder {

std::optional<SlicePlace> FrameFinder::place(syntax::Bytes unit) {
  constexpr size_t kLongestHeader = 1024;
  sets_.store({&unit, 1});
  if (!syntax::NalUnit::is_slice(unit)) return std::nullopt;
  try {
    const syntax::NalUnit start(unit.first(std::min(unit.size(), kLongestHeader)));
    const syntax::SliceHeader header = syntax::parse_slice_header(start, sets_);
    return SlicePlace{header.frame, header.first_macroblock, header.redundancy};
  } catch (const syntax::Malformed&) {
    return std::nullopt;
  }
}

}  // namespace mendcast::decoder
