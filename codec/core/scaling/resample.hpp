// Scales a plane with a Lanczos filter of four lobes, in integers, so every CPU gives the same.
#pragma once

#include "picture/frame.hpp"

namespace mendcast {

// The planes' outer edges coincide. `from` is only read, and neither needs padding.
void resample(const Plane& from, const Plane& to);

}  // namespace mendcast
