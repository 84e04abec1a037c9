// macroblock_layer (7.3.5), for anything but a skip.
#pragma once

#include "encoder/bit_writer.hpp"
#include "encoder/candidate.hpp"

namespace mendcast::encoder {

void write_macroblock(BitWriter& writer, const Site& site, const Candidate& candidate);

// All that comes before the residual.
int header_bits(const Site& site, const Candidate& candidate);

}  // namespace mendcast::encoder
