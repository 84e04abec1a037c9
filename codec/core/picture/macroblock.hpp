// What a coded macroblock leaves behind for its neighbours and for deblocking.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <vector>

namespace mendcast {

// In quarter samples of luma.
struct alignas(4) MotionVector {
  int16_t x = 0;
  int16_t y = 0;

  friend bool operator==(MotionVector a, MotionVector b) {
    return std::bit_cast<uint32_t>(a) == std::bit_cast<uint32_t>(b);
  }
};

constexpr MotionVector motion_vector(int x, int y) {
  return {static_cast<int16_t>(x), static_cast<int16_t>(y)};
}

enum class MbType : uint8_t {
  kIntra4x4,
  kIntra16x16,
  kPcm,
  kSkip,
  kInter16x16,
  kInter16x8,
  kInter8x16,
  kInter8x8,
};

constexpr bool is_intra(MbType type) { return type <= MbType::kPcm; }

// disable_deblocking_filter_idc
enum class DeblockMode : uint8_t { kEverywhere, kOff, kInsideSlice };

struct DeblockSettings {
  DeblockMode mode = DeblockMode::kEverywhere;
  int8_t alpha_offset = 0;  // FilterOffsetA: twice the slice header's value
  int8_t beta_offset = 0;   // FilterOffsetB
  int8_t chroma_qp_offset = 0;
};

inline constexpr int32_t kNoSlice = -1;
inline constexpr int8_t kIntraReference = -1;

// Arrays of blocks are in raster order, not in coding order.
struct alignas(64) Macroblock {
  std::array<MotionVector, 16> motion{};  // zero when intra
  // TotalCoeff of 16 luma, 4 Cb and 4 Cr blocks, without separately coded DC; 16 for I_PCM.
  std::array<uint8_t, 24> coefficient_counts{};
  std::array<int8_t, 4> reference_index{};     // kIntraReference when intra
  std::array<uint8_t, 4> reference_picture{};  // equal for the same picture, across slices
  std::array<int8_t, 16> intra_modes{};        // meaningful only for kIntra4x4
  int32_t slice = kNoSlice;
  DeblockSettings deblock;
  MbType type = MbType::kSkip;
  uint8_t qp = 0;  // QPY; deblocking takes I_PCM as 0 by itself

  bool intra() const { return is_intra(type); }
};

// Null where the macroblock is outside the picture or the slice.
struct Neighbours {
  const Macroblock* left = nullptr;
  const Macroblock* top = nullptr;
  const Macroblock* top_left = nullptr;
  const Macroblock* top_right = nullptr;

  // Those whose samples intra prediction may read.
  Neighbours for_intra(bool constrained) const {
    if (!constrained) return *this;
    const auto keep = [](const Macroblock* mb) { return mb && mb->intra() ? mb : nullptr; };
    return {keep(left), keep(top), keep(top_left), keep(top_right)};
  }
};

class MacroblockMap {
 public:
  MacroblockMap(int columns, int rows) : columns_(columns), rows_(rows), records_(columns * rows) {}

  int columns() const { return columns_; }
  int rows() const { return rows_; }
  int size() const { return columns_ * rows_; }
  Macroblock& operator[](int address) { return records_[address]; }
  const Macroblock& operator[](int address) const { return records_[address]; }
  Macroblock& at(int x, int y) { return records_[y * columns_ + x]; }
  const Macroblock& at(int x, int y) const { return records_[y * columns_ + x]; }

  // Call before each picture, or the last one's slices would pass for neighbours.
  void forget_slices() {
    for (Macroblock& record : records_) record.slice = kNoSlice;
  }

  Neighbours neighbours(int x, int y, int32_t slice) const {
    const Macroblock* here = &at(x, y);
    const auto in_slice = [&](bool inside, int offset) {
      return inside && here[offset].slice == slice ? here + offset : nullptr;
    };
    return {in_slice(x > 0, -1), in_slice(y > 0, -columns_),
            in_slice(x > 0 && y > 0, -columns_ - 1),
            in_slice(x + 1 < columns_ && y > 0, -columns_ + 1)};
  }

 private:
  int columns_;
  int rows_;
  std::vector<Macroblock> records_;
};

}  // namespace mendcast
