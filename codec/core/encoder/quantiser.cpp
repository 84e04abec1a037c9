#include "encoder/quantiser.hpp"

#include <cstdlib>

#include "tables/blocks.hpp"

namespace mendcast::encoder {
namespace {

constexpr Quantiser make_quantiser(int qp, BlockKind kind) {
  // By gain_class: what the forward and inverse transforms multiply by, and the squared norm.
  constexpr int kRoundTripGain[] = {16, 20, 25};
  constexpr int kSquaredNorm[] = {16, 40, 100};
  const bool dc = kind == kLumaDcBlock || kind == kChromaDcBlock;
  Quantiser q{};
  for (int i = 0; i < 16; ++i) {
    const int position = dc ? 0 : kZigzag[i], group = gain_class(position);
    const int fine_step = kDequantScale[qp][position] * (dc ? 32 : kRoundTripGain[group]);
    q.fine_step[i] = fine_step;
    q.weight[i] = fine_step * (65536 / (dc ? 64 : kSquaredNorm[group]));
    q.steps.step[i] = static_cast<uint16_t>((fine_step + 63) / 64);
    q.steps.reciprocal[i] = static_cast<uint16_t>((65536 * 64 + fine_step / 2) / fine_step);
  }
  if (kind == kAcBlock) q.steps.reciprocal[0] = 0;
  q.kind = kind;
  q.qp = qp;
  return q;
}

constexpr auto kQuantisers = [] {
  std::array<std::array<Quantiser, 4>, kMaxQp + 1> all{};
  for (int qp = 0; qp <= kMaxQp; ++qp) {
    for (int kind = 0; kind < 4; ++kind) all[qp][kind] = make_quantiser(qp, BlockKind(kind));
  }
  return all;
}();

// c^2 - (c - size * step)^2, as a cost.
Cost level_gain(const Quantiser& q, int i, int coefficient, int size) {
  return Cost{q.weight[i]} * size * (128 * std::abs(coefficient) - size * q.fine_step[i]) >> 20;
}

// What the last unit of `size` adds to level_gain.
Cost marginal_gain(const Quantiser& q, int i, int coefficient, int size) {
  return Cost{q.weight[i]} * (128 * std::abs(coefficient) - (2 * size - 1) * q.fine_step[i]) >> 20;
}

// From the last level to the first, takes one off each size where that saves more than it loses.
void lower_levels(BlockValue& value, int16_t* levels, LevelMask& mask, const int16_t* coefficients,
                  const Quantiser& q, int table, Cost lambda) {
  // Lowering seldom saves more bits than these, so dearer trials are not made.
  constexpr int kMostSavedByOne = 11, kMostSavedByOthers = 4;
  for (uint32_t left = mask & 0xffff; left;) {
    const int i = 31 - __builtin_clz(left);
    left ^= 1u << i;
    const int level = levels[i], size = std::abs(level);
    const Cost loss = marginal_gain(q, i, coefficients[i], size);
    if (loss >= lambda * (size == 1 ? kMostSavedByOne : kMostSavedByOthers)) continue;
    const LevelMask lowered = mask ^ (uint32_t{size == 1} | uint32_t{size == 2} << 16) << i;
    levels[i] = static_cast<int16_t>(level < 0 ? level + 1 : level - 1);
    const int bits = block_bits(levels, lowered, q.kind, table);
    const bool better = loss < lambda * (value.bits - bits);
    levels[i] = better ? levels[i] : static_cast<int16_t>(level);
    mask = better ? lowered : mask;
    value.gain -= better ? loss : 0;
    value.bits = better ? bits : value.bits;
  }
}

// Decoders keep the inverse transform in 16 bits. Coarse steps on full-swing noise can pass that.
bool could_overflow(const int16_t* levels, const int16_t* coefficients, const Quantiser& q) {
  constexpr int kBasis[4][4] = {{2, 2, 2, 2}, {2, 1, -1, -2}, {2, -2, -2, 2}, {1, -2, 2, -1}};
  const int dc_error = q.kind == kAcBlock ? kDequantScale[q.qp][0] / 2 : 0;
  const int dc = q.kind == kAcBlock ? 4 * coefficients[0] : 0;
  for (int sample = 0; sample < 16; ++sample) {
    int sum = 4 * dc;
    for (int i = 0; i < 16; ++i) {
      const int at = kZigzag[i];
      sum += levels[i] * kDequantScale[q.qp][at] * kBasis[at / 4][sample / 4] *
             kBasis[at % 4][sample % 4];
    }
    if (std::abs(sum) / 4 + dc_error > 32000) return true;
  }
  return false;
}

void avoid_overflow(int16_t* levels, LevelMask& mask, const int16_t* coefficients,
                    const Quantiser& q) {
  for (int i = 15; i > 0 && could_overflow(levels, coefficients, q); --i) {
    levels[i] = 0;
    mask &= ~(0x10001u << i);
  }
}

BlockValue value_of(const int16_t* levels, LevelMask mask, const int16_t* coefficients,
                    const Quantiser& q, int table) {
  BlockValue value{0, block_bits(levels, mask, q.kind, table)};
  for (uint32_t left = mask & 0xffff; left; left &= left - 1) {
    const int i = __builtin_ctz(left);
    value.gain += level_gain(q, i, coefficients[i], std::abs(levels[i]));
  }
  return value;
}

}  // namespace

const Quantiser& quantiser(int qp, BlockKind kind) { return kQuantisers[qp][kind]; }

BlockValue settle_levels(int16_t* levels, LevelMask& mask, const int16_t* coefficients,
                         const Quantiser& q, int table, Cost lambda, bool trellis) {
  BlockValue value = value_of(levels, mask, coefficients, q, table);
  if (trellis && level_count(mask) + (mask > 0xffff) > 1) {
    lower_levels(value, levels, mask, coefficients, q, table, lambda);
  }
  if (q.qp >= 42 && q.kind <= kAcBlock && value.gain > error_cost(200 * 200)) [[unlikely]] {
    avoid_overflow(levels, mask, coefficients, q);
    value = value_of(levels, mask, coefficients, q, table);
  }
  const BlockValue empty{0, empty_block_bits(table)};
  if (value.profit(lambda) > empty.profit(lambda)) return value;
  mask = 0;
  return empty;
}

void scatter_levels(int16_t* block, const int16_t* levels, LevelMask mask, int qp) {
  for (uint32_t left = mask & 0xffff; left; left &= left - 1) {
    const int i = __builtin_ctz(left), position = kZigzag[i];
    block[position] = static_cast<int16_t>(levels[i] * kDequantScale[qp][position]);
  }
}

}  // namespace mendcast::encoder
