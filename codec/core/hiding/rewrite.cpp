#include "hiding/rewrite.hpp"

#include "encoder/slice_writer.hpp"

namespace mendcast::hiding {

using namespace encoder;

std::vector<uint8_t> cut_short(uint8_t unit_header, const syntax::NalUnit& unit,
                               const Cursor& end) {
  std::vector<uint8_t> payload(unit.payload(), unit.payload() + end.position / 8 + 1);
  const int stop_bit = 0x80 >> end.position % 8;
  payload.back() = static_cast<uint8_t>((payload.back() & -stop_bit) | stop_bit);
  std::vector<uint8_t> slice = {unit_header};
  for (const uint8_t byte : payload) {
    if (byte <= 3 && slice.size() > 2 && slice.back() == 0 && slice.end()[-2] == 0) {
      slice.push_back(3);
    }
    slice.push_back(byte);
  }
  return slice;
}

std::vector<uint8_t> slice_of(const syntax::SliceHeader& header, ParsedMacroblock macroblock) {
  Candidate& coding = macroblock.coding;
  coding.parts.type = MbType::kInter8x8;
  MotionCache motion;
  for (int i = 0; i < 4; ++i) {
    const MotionVector mv = coding.parts.motion[i],
                       guess = motion.predict(i % 2 * 2, i & 2, 2, 2, 0);
    coding.parts.differences[i] = motion_vector(mv.x - guess.x, mv.y - guess.y);
    motion.set(i % 2 * 2, i & 2, 2, 2, 0, mv);
  }
  coding.counts.load({});
  for (int block = 0; block < kChromaDc; ++block) {
    coding.counts[kCellOfBlock[block]] = static_cast<uint8_t>(level_count(coding.masks[block]));
  }

  FrameHeader frame;
  frame.frame_number = header.frame.frame_num;
  if (!header.list_changes.empty()) frame.reference_distance = -header.list_changes[0].value;
  frame.constrained_intra = header.pps->constrained_intra;
  frame.deblock_control = header.pps->has_deblocking_control;
  frame.sequence_id = header.pps->sps_id;
  Site site;
  site.in_p_slice = true;
  site.qp = site.previous_qp = macroblock.qp;
  SliceWriter writer;
  writer.begin(frame, macroblock.address, macroblock.qp, DeblockMode::kEverywhere);
  writer.add(site, coding);
  return writer.finish();
}

}  // namespace mendcast::hiding
