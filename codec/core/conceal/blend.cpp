#include "conceal/blend.hpp"

#include <cstring>

#include "conceal/displaced.hpp"
#include "picture/inter_prediction.hpp"

namespace mendcast::conceal {
namespace {

// Weights in 256ths at the four corners.
using Shares = std::array<int, 4>;

template <int Size>
struct Mix {
  // Takes in `share` of the prediction, bilinear between the corners, and keeps the rest.
  void take(const uint8_t* prediction, const Shares& share) {
    int16_t weights[Size], steps[Size];  // in 1/16384
    for (int x = 0; x < Size; ++x) {
      const auto right = static_cast<int16_t>((2 * x + 1) * 32 / Size);
      const auto top = static_cast<int16_t>(share[0] * 64 + (share[1] - share[0]) * right);
      const auto bottom = static_cast<int16_t>(share[2] * 64 + (share[3] - share[2]) * right);
      steps[x] = static_cast<int16_t>(static_cast<int16_t>(bottom - top) / Size);
      weights[x] = static_cast<int16_t>(top + steps[x] / 2);
    }
    for (int y = 0; y < Size; ++y) {
#pragma GCC unroll 1
      for (int x = 0; x < Size; ++x) {
        int16_t& value = values[y * Size + x];
        const auto change = static_cast<int16_t>(4 * (kScale * prediction[y * Size + x] - value));
        value = static_cast<int16_t>(value + static_cast<int16_t>(change * weights[x] >> 16));
        weights[x] = static_cast<int16_t>(weights[x] + steps[x]);
      }
    }
  }

  void start(const uint8_t* prediction) {
    for (int i = 0; i < Size * Size; ++i) values[i] = static_cast<int16_t>(kScale * prediction[i]);
  }

  void store(const Plane& plane, Place at) const {
    uint8_t samples[Size * Size];
    for (int i = 0; i < Size * Size; ++i) {
      const auto rounded = static_cast<int16_t>((values[i] + kScale / 2) >> kShift);
      samples[i] = static_cast<uint8_t>(std::clamp<int16_t>(rounded, 0, 255));
    }
    for (int y = 0; y < Size; ++y) {
      std::memcpy(plane.at(Size * at.x, Size * at.y + y), samples + y * Size, Size);
    }
  }

  static constexpr int kShift = 4, kScale = 1 << kShift;
  int16_t values[Size * Size];
};

}  // namespace

void blend_predictions(const Damage& damage, Place at, std::span<const Hypothesis> hypotheses) {
  const Kernels& k = kernels();
  const Frame& previous = *damage.previous;
  if (hypotheses.size() == 1) {
    return predict_inter(k, *damage.frame, previous, 16 * at.x, 16 * at.y, 16, 16,
                         hypotheses[0].mv);
  }
  Mix<16> luma;
  Mix<8> u, v;
  std::array<float, 4> totals{};
  for (const Hypothesis& hypothesis : hypotheses) {
    uint8_t y_samples[16 * 16], u_samples[8 * 8], v_samples[8 * 8];
    displaced_luma(k, y_samples, previous, 16 * at.x, 16 * at.y, 16, 16, hypothesis.mv);
    displaced_chroma(k, u_samples, v_samples, previous, 8 * at.x, 8 * at.y, 8, 8, hypothesis.mv);
    Shares share;
    for (int i = 0; i < 4; ++i) {
      totals[i] += hypothesis.weights[i];
      share[i] = totals[i] > 0 ? static_cast<int>(256 * (hypothesis.weights[i] / totals[i])) : 0;
    }
    if (&hypothesis == hypotheses.data()) {
      luma.start(y_samples), u.start(u_samples), v.start(v_samples);
    } else {
      luma.take(y_samples, share), u.take(u_samples, share), v.take(v_samples, share);
    }
  }
  luma.store(damage.frame->y(), at);
  u.store(damage.frame->u(), at);
  v.store(damage.frame->v(), at);
}

}  // namespace mendcast::conceal
