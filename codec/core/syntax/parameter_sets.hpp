// The parameter sets received so far. A copy shares them.
#pragma once

#include <map>
#include <memory>

#include "syntax/picture_parameters.hpp"
#include "syntax/sequence_parameters.hpp"

namespace mendcast::syntax {

class ParameterSets {
 public:
  // Keeps any parameter sets among the NAL units of one frame, and ignores damaged ones.
  void store(std::span<const Bytes> units);

  // Null when unknown.
  std::shared_ptr<const Sps> sps(int id) const;
  std::shared_ptr<const Pps> pps(int id) const;
  std::shared_ptr<const Sps> latest_sps() const { return sps(latest_sps_id_); }

 private:
  void store_sps(Sps sps);
  void store_pps(Pps pps);

  std::map<int, std::shared_ptr<const Sps>> sequences_;
  std::map<int, std::shared_ptr<const Pps>> pictures_;
  // An SPS may change only at an IDR frame. Elsewhere a change is either damage or the sign of
  // a lost IDR frame, so it waits here for one, or for a second copy of itself.
  std::map<int, std::shared_ptr<const Sps>> unconfirmed_;
  int latest_sps_id_ = 0;
};

}  // namespace mendcast::syntax
