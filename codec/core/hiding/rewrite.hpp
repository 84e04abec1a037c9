// Turns the parts of a damaged slice that are worth keeping into sound slices.
#pragma once

#include "hiding/slice_parser.hpp"

namespace mendcast::hiding {

// The slice up to a cursor that stands before a run of skips.
std::vector<uint8_t> cut_short(uint8_t unit_header, const syntax::NalUnit& unit, const Cursor& end);

// An inter macroblock as a slice of its own, which needs no neighbour to be read.
std::vector<uint8_t> slice_of(const syntax::SliceHeader& header, ParsedMacroblock macroblock);

}  // namespace mendcast::hiding
