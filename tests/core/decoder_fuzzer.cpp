// libFuzzer's entry to the decoder, every concealment method and the detector of bit errors. The
// first byte picks the methods; the rest is an Annex B stream, in which a delimiter unit (type 9)
// ends each frame.
#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "conceal/methods.hpp"
#include "decoder/decoder.hpp"
#include "decoder/frame_finder.hpp"
#include "hiding/detector.hpp"
#include "hiding/guidance.hpp"
#include "syntax/stream_errors.hpp"

namespace {

using namespace mendcast;
using syntax::Bytes;

// Large or long streams reach no other code, only more slowly.
constexpr int kMostMacroblocks = 30;
constexpr size_t kMostFrames = 18;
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

// Takes the first two of every three slices for damaged.
void decode_inspected(decoder::Decoder& decoder, const std::vector<Bytes>& units,
                      const std::vector<Bytes>& following, int choice) {
  std::vector<Bytes> sound, damaged;
  int slices = 0;
  for (const Bytes unit : units) {
    (syntax::NalUnit::is_slice(unit) && slices++ % 3 < 2 ? damaged : sound).push_back(unit);
  }
  const hiding::Inspection found =
      hiding::inspect(decoder.parameter_sets(), {sound, damaged, following}, choice & 128);
  sound.insert(sound.end(), found.slices.begin(), found.slices.end());
  const auto conceal = [&](const auto& damage) {
    conceal_with(choice, *damage);
    hiding::guide(*damage, found.indicators);
  };
  const auto output = decoder.decode(sound, conceal, true);
  if (output && output->exact) std::abort();
}

// The last is what follows the last delimiter.
std::vector<std::vector<Bytes>> split_frames(Bytes stream) {
  std::vector<std::vector<Bytes>> frames(1);
  for (const Bytes unit : split_units(stream)) {
    if (announces_large_picture(unit) || frames.size() > kMostFrames) break;
    frames.back().push_back(unit);
    if (syntax::NalUnit::type_of(unit) == kDelimiter) frames.emplace_back();
  }
  return frames;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size == 0) return 0;
  decoder::Decoder decoder;
  decoder::FrameFinder finder;
  const auto frames = split_frames({data + 1, size - 1});
  for (size_t i = 0; i + 1 < frames.size(); ++i) {
    try {
      if (data[0] & 64) {
        decode_inspected(decoder, frames[i], frames[i + 1], data[0]);
      } else {
        decode_twice(decoder, frames[i], data[0]);
      }
      for (const Bytes unit : frames[i]) finder.place(unit);
    } catch (const syntax::Unsupported&) {
      // A caller may go on after a refusal.
    }
  }
  return 0;
}
