// Moves a few of a macroblock's levels by one step, so that their parities spell a message.
#pragma once

#include "encoder/candidate.hpp"
#include "picture/frame.hpp"

namespace mendcast::hiding {

// Hides as many of the lowest bits of `message` as the levels hold. The candidate is coded but not
// yet reconstructed. `frame` holds its neighbours, and its own place there may be written over.
void embed(uint32_t message, const encoder::Site& site, const Frame& frame,
           encoder::Candidate& candidate);

}  // namespace mendcast::hiding
