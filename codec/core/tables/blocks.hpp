// The standard's orders of blocks and coefficients, and its coded block patterns.
#pragma once

#include <array>
#include <cstdint>

namespace mendcast {

// Column and row of each luma 4x4 block, in coding order (6.4.3).
inline constexpr std::array<uint8_t, 16> kBlockX = {0, 1, 0, 1, 2, 3, 2, 3, 0, 1, 0, 1, 2, 3, 2, 3};
inline constexpr std::array<uint8_t, 16> kBlockY = {0, 0, 1, 1, 0, 0, 1, 1, 2, 2, 3, 3, 2, 2, 3, 3};

// The raster position of each coefficient, in scan order (table 8-13).
inline constexpr std::array<uint8_t, 16> kZigzag = {0, 1,  4,  8,  5, 2,  3,  6,
                                                    9, 12, 13, 10, 7, 11, 14, 15};

// coded_block_pattern for each code number (table 9-4).
inline constexpr std::array<uint8_t, 48> kIntraPatternOfCode = {
    47, 31, 15, 0,  23, 27, 29, 30, 7, 11, 13, 14, 39, 43, 45, 46, 16, 3,  5,  10, 12, 19, 21, 26,
    28, 35, 37, 42, 44, 1,  2,  4,  8, 17, 18, 20, 24, 6,  9,  22, 25, 32, 33, 34, 36, 40, 38, 41};
inline constexpr std::array<uint8_t, 48> kInterPatternOfCode = {
    0,  16, 1,  2,  4,  8,  32, 3,  5,  10, 12, 15, 47, 7,  11, 13, 14, 6,  9,  31, 35, 37, 42, 44,
    33, 34, 36, 40, 39, 43, 45, 46, 17, 18, 20, 24, 19, 21, 26, 28, 23, 27, 29, 30, 22, 25, 38, 41};

}  // namespace mendcast
