// Flexible macroblock order: which slice group each macroblock is in (H.264 8.2.2).
#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace mendcast {

inline constexpr int kMaxSliceGroups = 8;

// The values are slice_group_map_type.
enum class SliceGroupPattern {
  kInterleaved,
  kDispersed,
  kForeground,
  kBoxOut,
  kRaster,
  kWipe,
  kExplicit,
};

// What a picture parameter set says about slice groups. Each pattern reads only its own fields.
struct SliceGroups {
  int count = 1;
  SliceGroupPattern pattern = SliceGroupPattern::kInterleaved;
  std::array<int, kMaxSliceGroups> run_length{};    // interleaved; each at least 1
  std::array<int, kMaxSliceGroups> top_left{};      // foreground
  std::array<int, kMaxSliceGroups> bottom_right{};  // foreground
  bool reversed = false;                            // box-out, raster, wipe
  int change_rate = 1;                              // box-out, raster, wipe
  std::vector<uint8_t> group_ids;                   // explicit

  // Whether the map also depends on the slice header's slice_group_change_cycle.
  bool evolves() const {
    return count > 1 && pattern >= SliceGroupPattern::kBoxOut &&
           pattern <= SliceGroupPattern::kWipe;
  }

  // Whether the fields describe a map of this size.
  bool fits(int columns, int rows) const;
};

// The group of each map unit, in raster order. `groups` must fit the size.
std::vector<uint8_t> slice_group_map(const SliceGroups& groups, int columns, int rows,
                                     int change_cycle = 0);

// The macroblock after `address` in the same group, or the map's size after the group's last.
inline int next_in_group(const std::vector<uint8_t>& map, int address) {
  const int size = static_cast<int>(map.size());
  int next = address + 1;
  while (next < size && map[next] != map[address]) ++next;
  return next;
}

}  // namespace mendcast
