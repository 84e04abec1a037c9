#include "hiding/embed.hpp"

#include <cstring>
#include <span>

#include "encoder/residual.hpp"
#include "hiding/carrier.hpp"
#include "tables/blocks.hpp"

namespace mendcast::hiding {
namespace {

using namespace encoder;

// Pairs are made only of the cheapest single changes.
constexpr size_t kPairedChanges = 10;
// A new level is tried only where it adds less error than so many bits are worth.
constexpr int kDearestNewLevel = 4;

struct Change {
  Cost cost;
  int block;  // of the quadrant's four
  int index;
  int level;
  int more_levels;

  Spelling applied_to(Spelling spelling) const {
    return {spelling.bits ^ bits_of_level(block, index), spelling.levels + more_levels};
  }
};

class Embedder {
 public:
  Embedder(const Site& site, const Frame& frame, Candidate& candidate)
      : site_(site),
        luma_(frame.y()),
        c_(candidate),
        q_(quantiser(site.qp, candidate.type() == MbType::kIntra16x16 ? kAcBlock : kWholeBlock)) {}

  void hide_over_prediction(uint32_t message) {
    site_.measure.transform(coefficients_[0], site_.source.data, c_.samples.data, 4);
    for (int quadrant = 0; quadrant < 4; ++quadrant) {
      if (c_.pattern >> quadrant & 1) message >>= hide_in_quadrant(message, quadrant);
    }
  }

  // Each block predicts from those before it, so what follows a change is coded again.
  void hide_in_intra4x4(uint32_t message) {
    for (int quadrant = 0; quadrant < 4; ++quadrant) {
      for (int i = 0; i < 4; ++i) code_again(block_of(quadrant, i));
      message >>= hide_in_quadrant(message, quadrant);
      for (int i = 0; i < 4; ++i) {
        predict(block_of(quadrant, i));
        add_residual(block_of(quadrant, i));
      }
    }
    for (int y = 0; y < 16; ++y) {
      std::memcpy(c_.samples.at(0, y), samples(0) + y * luma_.stride, 16);
    }
  }

 private:
  uint8_t* samples(int block) const {
    return luma_.at(16 * site_.x + block % 4 * 4, 16 * site_.y + block / 4 * 4);
  }

  int table(int block) const { return token_table(c_.counts.predict(kCellOfBlock[block])); }

  void predict(int block) const {
    const Edges edges = block_edges(macroblock_edges(site_.intra_around), block % 4, block / 4);
    site_.rebuild.predict_intra4x4[c_.block_modes[block]](samples(block), luma_.stride, edges);
  }

  void add_residual(int block) const {
    if (!c_.masks[block]) return;
    alignas(32) int16_t residual[16] = {};
    scatter_levels(residual, c_.levels[block], c_.masks[block], site_.qp);
    site_.rebuild.add_residual4x4(samples(block), luma_.stride, residual);
  }

  void code_again(int block) {
    predict(block);
    const uint8_t* source = site_.source.at(block % 4 * 4, block / 4 * 4);
    site_.measure.transform4x4(coefficients_[block], source, samples(block), luma_.stride);
    if (site_.measure.quantise(c_.levels[block], c_.masks + block, coefficients_[block], 1,
                               q_.steps, kIntraRounding)) {
      settle_levels(c_.levels[block], c_.masks[block], coefficients_[block], q_, table(block),
                    site_.lambda, site_.effort.trellis);
    }
    count_levels(block);
    add_residual(block);
  }

  void count_levels(int block) {
    c_.counts[kCellOfBlock[block]] = static_cast<uint8_t>(level_count(c_.masks[block]));
  }

  // Returns how many bits went in.
  int hide_in_quadrant(uint32_t message, int quadrant) {
    Spelling spelling = spelling_of(c_, quadrant);
    if (!spelling.spells(message)) {
      change_levels(message, quadrant, spelling);
      spelling = spelling_of(c_, quadrant);
      for (int i = 0; i < 4; ++i) count_levels(block_of(quadrant, i));
    }
    if (q_.kind == kWholeBlock) {
      c_.pattern = (c_.pattern & ~(1 << quadrant)) | (spelling.levels > 0) << quadrant;
    }
    return capacity(spelling.levels);
  }

  // Takes the cheapest of one change, two changes, and dropping every level, which spells nothing.
  void change_levels(uint32_t message, int quadrant, Spelling now) {
    change_count_ = 0;
    Cost best = 0;
    for (int i = 0; i < 4; ++i) best += list_changes(block_of(quadrant, i), i);
    const std::span changes(changes_.data(), change_count_);
    const auto order = [](const Change& c) { return std::tie(c.cost, c.block, c.index, c.level); };
    const size_t paired = std::min(kPairedChanges, changes.size());
    std::ranges::sort(changes, {}, order);

    std::array<const Change*, 2> chosen{};
    const auto offer = [&](const Change& first, const Change* second) {
      const Cost cost = first.cost + (second ? second->cost : 0);
      const Spelling spelling = first.applied_to(second ? second->applied_to(now) : now);
      if (cost < best && spelling.spells(message)) best = cost, chosen = {&first, second};
    };
    for (const Change& change : changes) offer(change, nullptr);
    for (size_t i = 0; i < paired; ++i) {
      for (const Change& other : changes.first(i)) {
        if (other.block != changes[i].block || other.index != changes[i].index) {
          offer(other, &changes[i]);
        }
      }
    }
    for (int i = 0; i < 4 && !chosen[0]; ++i) c_.masks[block_of(quadrant, i)] = 0;
    for (const Change* change : chosen) {
      if (change) set_level(block_of(quadrant, change->block), change->index, change->level);
    }
  }

  // Returns the cost of dropping all of the block's levels.
  Cost list_changes(int block, int in_quadrant) {
    const int token = table(block);
    const auto bits = [&] {
      const LevelMask mask = c_.masks[block];
      return mask ? block_bits(c_.levels[block], mask, q_.kind, token) : empty_block_bits(token);
    };
    const int bits_now = bits();
    Cost dropping = -site_.lambda * bits_now;
    for (int index = q_.kind == kAcBlock; index < 16; ++index) {
      const int level = c_.masks[block] >> index & 1 ? c_.levels[block][index] : 0;
      const int coefficient = coefficients_[block][index];
      const Cost gain_now = gain(index, coefficient, level);
      dropping += gain_now;
      for (const int moved : {level - 1, level + 1}) {
        if (int64_t{moved} * coefficient < 0 || std::abs(moved) > kMaxLevel) continue;
        const Cost error = gain_now - gain(index, coefficient, moved);
        if (level == 0 && error > site_.lambda * kDearestNewLevel) continue;
        set_level(block, index, moved);
        const Cost cost = error + site_.lambda * (bits() - bits_now);
        set_level(block, index, level);
        changes_[change_count_++] = {cost, in_quadrant, index, moved, (moved != 0) - (level != 0)};
      }
    }
    return dropping;
  }

  // The squared error that a level removes.
  Cost gain(int index, int coefficient, int level) const {
    return Cost{q_.weight[index]} * level * (128 * coefficient - level * q_.fine_step[index]) >> 20;
  }

  void set_level(int block, int index, int level) {
    c_.levels[block][index] = static_cast<int16_t>(level);
    c_.masks[block] = (c_.masks[block] & ~(0x10001u << index)) | mask_of_level(level, index);
  }

  const Site& site_;
  const Plane& luma_;
  Candidate& c_;
  const Quantiser& q_;
  alignas(32) int16_t coefficients_[16][16];
  std::array<Change, 4 * 16 * 2> changes_;
  size_t change_count_ = 0;
};

}  // namespace

void embed(uint32_t message, const Site& site, const Frame& frame, Candidate& candidate) {
  if (site.qp > kCoarsestCarrierQp || candidate.pattern % 16 == 0) return;
  Embedder embedder(site, frame, candidate);
  if (candidate.type() == MbType::kIntra4x4) return embedder.hide_in_intra4x4(message);
  embedder.hide_over_prediction(message);
}

}  // namespace mendcast::hiding
