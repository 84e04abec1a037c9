// Finds the way back into a P slice after damage, by where macroblocks are said to end.
#pragma once

#include "hiding/examiner.hpp"

namespace mendcast::hiding {

// The inter macroblocks that can be read after `from`, up to which the slice was last followed.
// Intra macroblocks are left out: their modes and samples are predicted from what was lost.
std::vector<ParsedMacroblock> resynchronise(Examiner& examiner, const syntax::NalUnit& unit,
                                            Cursor from);

// The last of `steps` that is probably before the error that ended them, and before a run of skips.
size_t last_trusted(std::span<const Step> steps);

}  // namespace mendcast::hiding
