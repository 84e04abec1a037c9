#include "decoder/decoder.hpp"

#include <algorithm>
#include <utility>

#include "decoder/frame_slices.hpp"
#include "scaling/resample.hpp"
#include "syntax/stream_errors.hpp"

namespace mendcast::decoder {
namespace {

// Later frames of a gap repeat the last of these, which bounds the work.
constexpr int kMostConcealedInGap = 4;
constexpr uint8_t kGrey = 128;

bool all_intra(std::span<const Slice> slices) {
  return std::ranges::all_of(slices, [](const Slice& slice) { return slice.header.intra; });
}

BuiltFrame nothing_received(int macroblocks) {
  BuiltFrame built;
  built.lost.assign(macroblocks, 1);
  built.motion.intra.resize(macroblocks);
  built.motion.vectors.resize(4 * macroblocks);
  return built;
}

Plane visible_part(const Frame& frame, int index, const syntax::Crop& crop) {
  const Plane& plane = frame.plane(index);
  const int shift = index > 0;
  return {plane.at(crop.left >> shift, crop.top >> shift), plane.stride,
          plane.width - ((crop.left + crop.right) >> shift),
          plane.height - ((crop.top + crop.bottom) >> shift)};
}

}  // namespace

std::optional<Output> Decoder::decode(std::span<const syntax::Bytes> units,
                                      const Concealer& conceal, bool doubtful) {
  sets_.store(units);
  const std::vector<Slice> slices = usable_slices(units, sets_, next_frame_num());
  const bool with_sps = std::ranges::count(units, syntax::NalType::kSps, syntax::NalUnit::type_of);
  if (!slices.empty()) return decode_slices(slices, with_sps, doubtful, conceal);
  if (!sps_) {
    const auto sps = sets_.latest_sps();
    if (!sps) return std::nullopt;
    if (!sps->unsupported.empty()) throw syntax::Unsupported(sps->unsupported);
    activate(sps);
  }
  return guess_frame(conceal);
}

void Decoder::activate(const std::shared_ptr<const syntax::Sps>& sps) {
  if (!sps_ || sps_->columns != sps->columns || sps_->rows != sps->rows) {
    pool_.emplace(sps->columns, sps->rows);
    const SharedPicture last = history_.last;
    history_ = before_guesses_ = {};
    if (last && !last->blank) history_.last = scaled_picture(*last->frame, *sps);
    guesses_ = 0;
  }
  sps_ = sps;
}

Output Decoder::decode_slices(std::span<const Slice> slices, bool with_sps, bool doubtful,
                              const Concealer& conceal) {
  const syntax::SliceHeader& header = slices.front().header;
  const syntax::FrameIdentity& identity = header.frame;
  activate(header.sps);
  Output output;
  output.sps = sps_;
  output.idr = identity.idr;
  if (identity.idr) {
    history_.references = {};
  } else if (identity.is_reference || identity.frame_num != history_.references.last_frame_num()) {
    const bool already_shown = take_back_surplus_guesses(identity.frame_num);
    fill_gap(identity.frame_num, with_sps, output, conceal);
    if (already_shown) output.missing = 0;
  }
  const bool after_guesses = std::exchange(guesses_, 0) > 0;
  before_guesses_ = {};

  const bool intra_frame = all_intra(slices);
  const SharedPicture stand_in = history_.last || intra_frame ? history_.last : grey_picture();
  std::shared_ptr<Frame> frame = pool_->acquire();
  BuiltFrame built = build_frame(slices, history_.references, stand_in, *frame, history_.serial);
  output.exact = built.exact && !doubtful;
  output.picture = finish(std::move(frame), std::move(built), intra_frame, conceal);
  if (identity.is_reference) {
    history_.references.add({output.picture, output.exact, identity.frame_num}, header.marking,
                            *sps_);
  }

  // A gap that the stream allows, does not predict from and has no clock to keep is no loss.
  if (sps_->gaps_allowed && output.exact && !sps_->usability.has_timing()) output.missing = 0;
  output.order = order_.next(header);
  output.restarts_order =
      identity.idr || header.marking.drops_all() || output.missing > 0 || after_guesses;
  return output;
}

int Decoder::next_frame_num() const {
  const std::optional<int> last = history_.references.last_frame_num();
  return last ? (*last + 1) % sps_->frame_num_period() : 0;
}

Output Decoder::guess_frame(const Concealer& conceal) {
  if (guesses_ == 0) before_guesses_ = history_;
  guesses_ = std::min(guesses_ + 1, sps_->frame_num_period());
  Output output;
  output.sps = sps_;
  output.picture = conceal_whole_frame(conceal);
  if (history_.references.last_frame_num()) {
    history_.references.add({output.picture, false, next_frame_num()}, {}, *sps_);
  }
  return output;
}

// Some of the guessed frames were no references, or were never sent.
bool Decoder::take_back_surplus_guesses(int frame_num) {
  const int period = sps_->frame_num_period();
  const int surplus = (next_frame_num() - frame_num) & (period - 1);
  if (!history_.references.last_frame_num() || surplus == 0 || surplus > guesses_) return false;
  history_ = before_guesses_;
  // After so many, frame_num may have gone right round instead.
  if (guesses_ >= period / 2) history_.references.distrust();
  return true;
}

void Decoder::fill_gap(int frame_num, bool with_sps, Output& output, const Concealer& conceal) {
  if (!history_.references.last_frame_num()) return;
  const int period = sps_->frame_num_period();
  const int gap = (frame_num - next_frame_num()) & (period - 1);
  // A gap through zero may instead be a lost IDR frame, which restarts the count. The signs are a
  // leap of over half a turn, or the parameter sets that came before that frame.
  const bool lost_idr = frame_num < gap && (gap > period / 2 || (with_sps && !sps_->gaps_allowed));
  output.missing = lost_idr ? std::max(frame_num - guesses_, 0) : gap;
  while (std::ssize(output.stand_ins) < std::min(output.missing, kMostConcealedInGap)) {
    output.stand_ins.push_back(conceal_whole_frame(conceal));
  }
  for (int back = std::min(gap, std::max(sps_->reference_frames, 1)); back > 0; --back) {
    const size_t index = std::max(output.missing - back, 0);
    const SharedPicture& picture =
        index < output.stand_ins.size() ? output.stand_ins[index] : history_.last;
    history_.references.add({picture, false, (frame_num - back) & (period - 1)}, {}, *sps_);
  }
}

Decoder::SharedPicture Decoder::grey_picture() const {
  const std::shared_ptr<Frame> frame = pool_->acquire();
  frame->fill(kGrey);
  return stand_in_from(frame, true);
}

// What is lost of the first frame at a new size is concealed from the last one at the old size.
Decoder::SharedPicture Decoder::scaled_picture(const Frame& old, const syntax::Sps& next) const {
  const std::shared_ptr<Frame> frame = pool_->acquire();
  frame->fill(kGrey);
  for (int index = 0; index < 3; ++index) {
    resample(visible_part(old, index, sps_->crop), visible_part(*frame, index, next.crop));
  }
  frame->extend_borders();
  return stand_in_from(frame, false);
}

Decoder::SharedPicture Decoder::stand_in_from(std::shared_ptr<Frame> frame, bool blank) const {
  BuiltFrame built = nothing_received(frame->mb_columns() * frame->mb_rows());
  return std::make_shared<const DecodedPicture>(
      DecodedPicture{std::move(frame), history_.serial - 1, blank, std::move(built.lost),
                     std::make_shared<const MotionField>(std::move(built.motion))});
}

const Decoder::SharedPicture& Decoder::conceal_whole_frame(const Concealer& conceal) {
  if (!history_.last) history_.last = grey_picture();
  if (history_.last->blank) return history_.last;
  return finish(pool_->acquire(), nothing_received(sps_->macroblocks()), false, conceal);
}

std::shared_ptr<conceal::Damage> Decoder::describe_damage(std::shared_ptr<Frame> frame,
                                                          const BuiltFrame& built) const {
  const auto damage = std::make_shared<conceal::Damage>();
  const SharedPicture& previous = built.base ? built.base : history_.last;
  if (previous && !previous->blank) damage->previous = previous->frame;
  damage->frame = std::move(frame);
  damage->columns = sps_->columns;
  damage->rows = sps_->rows;
  damage->lost = built.lost;
  damage->intra = built.motion.intra;
  damage->motion = built.motion.vectors;
  if (const auto& earlier = history_.motion) {
    damage->previous_intra = earlier->intra;
    damage->previous_motion = earlier->vectors;
    for (MotionVector& mv : damage->previous_motion) {
      mv = rescale(mv, earlier->span, built.motion.span);
    }
  } else {
    damage->previous_intra.assign(built.lost.size(), 1);
    damage->previous_motion.resize(built.motion.vectors.size());
  }
  return damage;
}

const Decoder::SharedPicture& Decoder::finish(std::shared_ptr<Frame> frame, BuiltFrame built,
                                              bool intra_frame, const Concealer& conceal) {
  if (std::ranges::count(built.lost, 1)) {
    const auto damage = describe_damage(frame, built);
    damage->intra_frame = intra_frame;
    damage->fill_holes();
    conceal(damage);
    built.motion.vectors = damage->motion;
  }
  frame->extend_borders();
  const auto motion = std::make_shared<const MotionField>(std::move(built.motion));
  // Motion carries across one intra frame, which has none of its own.
  const bool motion_is_fresh = history_.last && history_.last->motion == history_.motion;
  if (!intra_frame || !motion_is_fresh) history_.motion = intra_frame ? nullptr : motion;
  return history_.last = std::make_shared<const DecodedPicture>(DecodedPicture{
             std::move(frame), history_.serial++, false, std::move(built.lost), motion});
}

}  // namespace mendcast::decoder
