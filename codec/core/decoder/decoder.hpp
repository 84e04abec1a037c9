// The decoder's state from frame to frame. A copy shares all pictures, so it is a cheap snapshot.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "conceal/damage.hpp"
#include "decoder/frame_builder.hpp"
#include "decoder/picture_order.hpp"
#include "decoder/references.hpp"

namespace mendcast::decoder {

using Concealer = std::function<void(const std::shared_ptr<conceal::Damage>&)>;

struct Output {
  std::shared_ptr<const DecodedPicture> picture;
  std::shared_ptr<const syntax::Sps> sps;
  bool exact = false;
  bool idr = false;
  // Frames are shown by rising `order`, but never before a frame that precedes a restart.
  int32_t order = 0;
  bool restarts_order = true;
  // Frames that frame_num shows to be missing before this one, and pictures for the first few.
  int missing = 0;
  std::vector<std::shared_ptr<const DecodedPicture>> stand_ins;
};

class Decoder {
 public:
  // Takes all NAL units that arrived for one frame. Empty only while no SPS is known.
  // A `doubtful` frame has slices that may be wrong however they look, so it is never exact.
  // Throws Unsupported, and whatever `conceal` throws.
  std::optional<Output> decode(std::span<const syntax::Bytes> units, const Concealer& conceal,
                               bool doubtful = false);

  const syntax::ParameterSets& parameter_sets() const { return sets_; }

 private:
  using SharedPicture = std::shared_ptr<const DecodedPicture>;

  struct History {
    References references;
    SharedPicture last;
    std::shared_ptr<const MotionField> motion;  // of the last frame that had any
    int64_t serial = 0;
  };

  void activate(const std::shared_ptr<const syntax::Sps>& sps);
  Output decode_slices(std::span<const Slice> slices, bool with_sps, bool doubtful,
                       const Concealer& conceal);
  Output guess_frame(const Concealer& conceal);
  bool take_back_surplus_guesses(int frame_num);
  void fill_gap(int frame_num, bool with_sps, Output& output, const Concealer& conceal);
  int next_frame_num() const;

  SharedPicture grey_picture() const;
  SharedPicture scaled_picture(const Frame& old, const syntax::Sps& next) const;
  SharedPicture stand_in_from(std::shared_ptr<Frame> frame, bool blank) const;
  const SharedPicture& conceal_whole_frame(const Concealer& conceal);
  const SharedPicture& finish(std::shared_ptr<Frame> frame, BuiltFrame built, bool intra_frame,
                              const Concealer& conceal);
  std::shared_ptr<conceal::Damage> describe_damage(std::shared_ptr<Frame> frame,
                                                   const BuiltFrame& built) const;

  syntax::ParameterSets sets_;
  std::shared_ptr<const syntax::Sps> sps_;
  std::optional<FramePool> pool_;
  PictureOrder order_;
  History history_;
  // Frames with no slice are guessed to be references, until the next frame_num tells.
  int guesses_ = 0;
  History before_guesses_;
};

}  // namespace mendcast::decoder
