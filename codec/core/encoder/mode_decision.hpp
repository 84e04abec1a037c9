// Picks the way of coding a macroblock with the least error plus lambda times bits.
#pragma once

#include "encoder/candidate.hpp"
#include "encoder/motion_search.hpp"

namespace mendcast::encoder {

// What an inter macroblock may use, and what the last frame knew about its place.
struct InterOptions {
  MotionRange range;
  std::array<MotionVector, 3> hints;
  Cost settled_cost = 0;  // of a skip that won against a full search there
};

class ModeDecision {
 public:
  ModeDecision(Site& site, Reference& reference) : site_(site), reference_(reference) {}

  // The winner, reconstructed; it is valid until the next call. `frame` holds the neighbours.
  const Candidate& decide(const Frame& frame, const InterOptions& options);
  const Candidate& pcm();

  // Whether the last decision got as far as a motion search.
  bool searched() const { return searched_; }
  // A rough measure of the time that it took.
  int work() const { return work_; }

 private:
  bool try_skip(const InterOptions& options);
  int try_inter(const InterOptions& options);
  bool try_partitioning(const Partitioning& parts);
  void nudge(MotionSearch& search, const MotionRange& range);
  void try_intra(const Frame& frame, int inter_estimate);
  Cost side_cost(const Candidate& candidate) const;
  bool keep_if_better(Candidate*& candidate);

  Site& site_;
  Reference& reference_;
  std::array<Candidate, 3> candidates_;
  Candidate* best_ = &candidates_[0];
  Candidate* trial_ = &candidates_[1];
  Candidate* spare_ = &candidates_[2];
  bool searched_ = false;
  int work_ = 0;
};

}  // namespace mendcast::encoder
