#include "hiding/evidence.hpp"

#include "hiding/carrier.hpp"
#include "hiding/slice_parser.hpp"

namespace mendcast::hiding {
namespace {

template <typename Visit>
void for_each_macroblock(SliceParser& parser, syntax::Bytes slice,
                         const syntax::ParameterSets& sets, Visit visit) {
  const syntax::NalUnit unit(slice);
  for (Cursor cursor = parser.start(unit, sets); !cursor.at_end_of(unit);) {
    visit(parser.next(unit, cursor));
  }
}

Indicator hidden_in(const ParsedMacroblock& macroblock) {
  Indicator hidden;
  for (int quadrant = 0; quadrant < 4 && macroblock.qp <= kCoarsestCarrierQp; ++quadrant) {
    const Spelling spelling = spelling_of(macroblock.coding, quadrant);
    const uint32_t places = (1u << capacity(spelling.levels)) - 1;
    const int before = std::popcount(hidden.known);
    hidden.bits |= (spelling.bits & places) << before;
    hidden.known |= places << before;
  }
  hidden.known &= kWhole;
  return hidden;
}

}  // namespace

std::vector<uint32_t> indicators_of(std::span<const syntax::Bytes> units,
                                    std::span<const uint8_t> classes) {
  syntax::ParameterSets sets;
  sets.store(units);
  const auto sps = sets.latest_sps();
  syntax::require(sps && sps->macroblocks() == std::ssize(classes), "the classes do not fit");
  SliceParser parser(sps);
  std::vector<uint32_t> indicators(classes.size());
  for (const syntax::Bytes unit : units) {
    if (!syntax::NalUnit::is_slice(unit)) continue;
    for_each_macroblock(parser, unit, sets, [&](const ParsedMacroblock& macroblock) {
      const bool intra = is_intra(macroblock.coding.type());
      indicators[macroblock.address] =
          macroblock.indicator | (intra ? spread(classes[macroblock.address], kGuide) : 0);
    });
  }
  return indicators;
}

Evidence read_evidence(std::span<const syntax::Bytes> units, const syntax::ParameterSets& sets) {
  const auto sps = sets.latest_sps();
  SliceParser parser(sps);
  Evidence evidence{std::vector<Indicator>(sps->macroblocks()), {}};
  for (const syntax::Bytes unit : units) {
    if (!syntax::NalUnit::is_slice(unit) || !is_carrier(unit[0])) continue;
    try {
      for_each_macroblock(parser, unit, sets, [&](const ParsedMacroblock& macroblock) {
        evidence.indicators[macroblock.address] = hidden_in(macroblock);
      });
      const syntax::FrameIdentity& carrier = parser.header().frame;
      if (!carrier.idr)
        evidence.frame_num = (carrier.frame_num - 1) & (sps->frame_num_period() - 1);
    } catch (const syntax::Malformed&) {
      // It says no more.
    }
  }
  return evidence;
}

}  // namespace mendcast::hiding
