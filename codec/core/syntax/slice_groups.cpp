#include "syntax/slice_groups.hpp"

#include <algorithm>

namespace mendcast {
namespace {

using Map = std::vector<uint8_t>;

void fill_interleaved(Map& map, const SliceGroups& groups) {
  int group = 0;
  int run = 0;
  for (uint8_t& unit : map) {
    unit = static_cast<uint8_t>(group);
    if (++run < groups.run_length[group]) continue;
    run = 0;
    group = (group + 1) % groups.count;
  }
}

void fill_dispersed(Map& map, int count, int columns, int rows) {
  for (int y = 0; y < rows; ++y) {
    for (int x = 0; x < columns; ++x) {
      map[y * columns + x] = static_cast<uint8_t>((x + y * count / 2) % count);
    }
  }
}

// Lower groups are painted last, so they lie on top.
void fill_foreground(Map& map, const SliceGroups& groups, int columns) {
  std::ranges::fill(map, groups.count - 1);
  for (int group = groups.count - 2; group >= 0; --group) {
    const int first = groups.top_left[group];
    const int last = groups.bottom_right[group];
    for (int y = first / columns; y <= last / columns; ++y) {
      for (int x = first % columns; x <= last % columns; ++x) {
        map[y * columns + x] = static_cast<uint8_t>(group);
      }
    }
  }
}

// Group 0 spirals out from the centre, and runs along any picture edge that it meets.
void fill_box_out(Map& map, bool reversed, int size_of_first, int columns, int rows) {
  std::ranges::fill(map, 1);
  const int turn = reversed ? 1 : -1;
  int x = (columns - reversed) / 2, y = (rows - reversed) / 2;
  int left = x, right = x, top = y, bottom = y;
  int dx = reversed - 1, dy = reversed;
  for (int taken = 0; taken < size_of_first;) {
    taken += map[y * columns + x];
    map[y * columns + x] = 0;
    if (dx == -1 && x == left) {
      x = left = std::max(left - 1, 0);
      dx = 0, dy = turn;
    } else if (dx == 1 && x == right) {
      x = right = std::min(right + 1, columns - 1);
      dx = 0, dy = -turn;
    } else if (dy == -1 && y == top) {
      y = top = std::max(top - 1, 0);
      dx = -turn, dy = 0;
    } else if (dy == 1 && y == bottom) {
      y = bottom = std::min(bottom + 1, rows - 1);
      dx = turn, dy = 0;
    } else {
      x += dx, y += dy;
    }
  }
}

// Group 0 takes the start of a scan, or its end when reversed.
void fill_scan(Map& map, const SliceGroups& groups, int size_of_first, int columns, int rows) {
  const int boundary = groups.reversed ? columns * rows - size_of_first : size_of_first;
  const bool by_columns = groups.pattern == SliceGroupPattern::kWipe;
  for (int y = 0; y < rows; ++y) {
    for (int x = 0; x < columns; ++x) {
      const int position = by_columns ? x * rows + y : y * columns + x;
      map[y * columns + x] = (position < boundary) == groups.reversed;
    }
  }
}

}  // namespace

bool SliceGroups::fits(int columns, int rows) const {
  if (count < 1 || count > kMaxSliceGroups) return false;
  if (count == 1) return true;
  const int size = columns * rows;
  if (pattern == SliceGroupPattern::kForeground) {
    for (int group = 0; group < count - 1; ++group) {
      const int first = top_left[group], last = bottom_right[group];
      if (first < 0 || first > last || last >= size || first % columns > last % columns) {
        return false;
      }
    }
  }
  if (pattern == SliceGroupPattern::kExplicit) return std::ssize(group_ids) == size;
  return !evolves() || (change_rate >= 1 && change_rate <= size);
}

std::vector<uint8_t> slice_group_map(const SliceGroups& groups, int columns, int rows,
                                     int change_cycle) {
  Map map(static_cast<size_t>(columns) * rows);
  if (groups.count == 1) return map;
  const int size_of_first = static_cast<int>(
      std::min<int64_t>(int64_t{change_cycle} * groups.change_rate, columns * rows));
  switch (groups.pattern) {
    case SliceGroupPattern::kInterleaved:
      fill_interleaved(map, groups);
      break;
    case SliceGroupPattern::kDispersed:
      fill_dispersed(map, groups.count, columns, rows);
      break;
    case SliceGroupPattern::kForeground:
      fill_foreground(map, groups, columns);
      break;
    case SliceGroupPattern::kBoxOut:
      fill_box_out(map, groups.reversed, size_of_first, columns, rows);
      break;
    case SliceGroupPattern::kRaster:
    case SliceGroupPattern::kWipe:
      fill_scan(map, groups, size_of_first, columns, rows);
      break;
    case SliceGroupPattern::kExplicit:
      return groups.group_ids;
  }
  return map;
}

}  // namespace mendcast
