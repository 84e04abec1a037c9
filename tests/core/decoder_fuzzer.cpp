// libFuzzer's entry to the decoder and every concealment method. The first byte picks the method;
// the rest is an Annex B stream, in which a delimiter unit (type 9) ends each frame.
#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "conceal/methods.hpp"
#include "decoder/decoder.hpp"
#include "decoder/frame_finder.hpp"
#include "syntax/stream_errors.hpp"

namespace {

using namespace mendcast;
using syntax::Bytes;

// Large or long streams reach no other code, only more slowly.
constexpr int kMostMacroblocks = 30;
constexpr int kMostFrames = 18;
constexpr syntax::NalType kDelimiter{9};

void conceal_with(int choice, conceal::Damage& damage) {
  using namespace conceal;
  constexpr void (*kPlain[])(Damage&) = {conceal_bilinear,      conceal_directional,
                                         conceal_by_content,    conceal_multidirectional,
                                         conceal_by_side_match, conceal_by_border_match};
  const int method = choice % 16;
  if (method < 6) {
    kPlain[method](damage);
  } else if (method == 6) {
    conceal_by_weighted_match(damage, {0.3f, 0});
  } else if (damage.all_lost()) {
    extrapolate_frame(damage, method % 2 ? 1 : 0.5f);
  } else {
    conceal_adaptively(damage, {{0.3f, 0.1f}, 8, 1, method != 7});
  }
  if (choice & 16) refine_by_map(damage, 0.1f);
}

std::vector<Bytes> split_units(Bytes stream) {
  constexpr uint8_t kStartCode[] = {0, 0, 1};
  std::vector<Bytes> units;
  while (!stream.empty()) {
    const auto code = std::search(stream.begin(), stream.end(), kStartCode, kStartCode + 3);
    units.push_back(stream.first(code - stream.begin()));
    stream = stream.subspan(std::min(units.back().size() + 3, stream.size()));
  }
  return units;
}

bool announces_large_picture(Bytes unit) {
  try {
    return syntax::NalUnit::type_of(unit) == syntax::NalType::kSps &&
           syntax::parse_sps(syntax::NalUnit(unit)).macroblocks() > kMostMacroblocks;
  } catch (const syntax::Malformed&) {
    return false;
  }
}

bool same_samples(const Frame& a, const Frame& b) {
  for (int index = 0; index < 3; ++index) {
    const Plane &p = a.plane(index), &q = b.plane(index);
    for (int y = 0; y < p.height; ++y) {
      if (std::memcmp(p.at(0, y), q.at(0, y), p.width) != 0) return false;
    }
  }
  return true;
}

// A snapshot decodes into other memory, so a sample that was never written shows as a difference.
void decode_twice(decoder::Decoder& decoder, const std::vector<Bytes>& units, int choice) {
  const decoder::Concealer conceal = [&](const auto& damage) { conceal_with(choice, *damage); };
  decoder::Decoder snapshot = decoder;
  const auto first = decoder.decode(units, conceal);
  if (!first || !(choice & 32)) return;
  const auto second = snapshot.decode(units, conceal);
  if (!same_samples(*first->picture->frame, *second->picture->frame)) std::abort();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size == 0) return 0;
  decoder::Decoder decoder;
  decoder::FrameFinder finder;
  std::vector<Bytes> frame;
  int frames = 0;
  for (const Bytes unit : split_units({data + 1, size - 1})) {
    if (announces_large_picture(unit) || frames == kMostFrames) break;
    try {
      frame.push_back(unit);
      finder.place(unit);
      if (syntax::NalUnit::type_of(unit) != kDelimiter) continue;
      ++frames;
      decode_twice(decoder, std::exchange(frame, {}), data[0]);
    } catch (const syntax::Unsupported&) {
      // A caller may go on after a refusal.
    }
  }
  return 0;
}
