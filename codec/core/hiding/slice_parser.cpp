#include "hiding/slice_parser.hpp"

#include <numeric>

#include "hiding/indicator.hpp"

namespace mendcast::hiding {
namespace {

using syntax::require;

uint32_t check_of(uint32_t check, const syntax::NalUnit& unit, size_t from, size_t to) {
  for (syntax::BitReader bits(unit, from); bits.position() < to;) {
    check = mix(check, bits.bits(static_cast<int>(std::min<size_t>(32, to - bits.position()))));
  }
  return check;
}

}  // namespace

SliceParser::SliceParser(std::shared_ptr<const syntax::Sps> sps)
    : sps_(std::move(sps)), map_(sps_->columns, sps_->rows) {}

Cursor SliceParser::start(const syntax::NalUnit& unit, const syntax::ParameterSets& sets) {
  parser_.reset();
  try {
    header_ = syntax::parse_slice_header(unit, sets);
  } catch (const syntax::Unsupported&) {
    syntax::malformed("a tool that the encoder lacks");
  }
  const SliceGroups& groups = header_.pps->slice_groups;
  require(header_.sps == sps_ && sps_->frames_only && !groups.evolves(), "another sequence");
  require(header_.frame.is_reference && !header_.marking.adaptive, "reference marking");
  require(header_.intra ? header_.frame.idr : header_.active_references == 1, "slice type");
  for (const syntax::ListChange& change : header_.list_changes) {
    require(!change.long_term && change.value < 0, "reference list");
  }
  groups_.clear();
  if (groups.count > 1) groups_ = slice_group_map(groups, sps_->columns, sps_->rows);
  ++slice_;
  const size_t position = header_.data_position;
  return {position, header_.first_macroblock, header_.qp, Cursor::kBeforeRun,
          check_of(0, unit, 0, position)};
}

int SliceParser::after(int address) const {
  return groups_.empty() ? address + 1 : next_in_group(groups_, address);
}

ParsedMacroblock& SliceParser::next(const syntax::NalUnit& unit, Cursor& cursor) {
  const syntax::BitReader bits(unit, std::min(cursor.position, unit.bit_count()));
  auto& parser = parser_.emplace(header_, bits, cursor.qp, notes_);
  require(cursor.position <= unit.bit_count() && cursor.address < map_.size(), "past the end");
  Macroblock& record = map_[cursor.address];
  record.slice = slice_;
  notes_.begin(cursor.address, cursor.qp);
  if (cursor.skips == Cursor::kBeforeRun) {
    cursor.skips = parser.read_skip_run(map_.size() - cursor.address);
  }
  if (cursor.skips > 0) {
    --cursor.skips;
    parser.infer_skipped(record, neighbours(cursor.address));
  } else {
    cursor.skips = Cursor::kBeforeRun;
    notes_.parsed.coding.pattern = parser.read_coded(record, neighbours(cursor.address));
  }
  cursor.check = check_of(cursor.check, unit, cursor.position, reached());
  cursor.position = reached();
  cursor.qp = parser.qp();
  describe(record, cursor);
  cursor.address = after(cursor.address);
  return notes_.parsed;
}

Neighbours SliceParser::neighbours(int address) const {
  return map_.neighbours(address % map_.columns(), address / map_.columns(), slice_);
}

void SliceParser::describe(const Macroblock& record, const Cursor& cursor) {
  ParsedMacroblock& parsed = notes_.parsed;
  encoder::Partitioning& parts = parsed.coding.parts;
  parts.type = record.type;
  for (int i = 0; i < 4; ++i) parts.motion[i] = record.motion[encoder::block_of(i, 0)];
  if (record.intra() && !header_.intra) parsed.oddness += 8;
  parsed.indicator = end_bits(cursor.address, cursor.position) |
                     check_bits(cursor.address, cursor.check) | spread(notes_.large_sums, kLarge) |
                     (record.intra() ? kIntra : guide_bits(parts.motion[3]));
}

MotionVector SliceParser::assume_typical(int address) {
  const Neighbours around = neighbours(address);
  MotionCache motion;
  motion.load(around);
  Macroblock& record = map_[address];
  record.slice = slice_;
  record.type = MbType::kInter16x16;
  record.motion.fill(motion.predict(0, 0, 4, 4, 0));
  record.reference_index.fill(0);
  record.coefficient_counts.fill(0);
  if (const Macroblock* like = around.top ? around.top : around.left) {
    const auto& counts = like->coefficient_counts;
    const int luma = std::accumulate(counts.begin(), counts.begin() + 16, 0);
    std::fill_n(record.coefficient_counts.begin(), 16, static_cast<uint8_t>((luma + 8) / 16));
  }
  return record.motion[0];
}

void SliceParser::shift_motion(int address, int x, int y) {
  for (MotionVector& mv : map_[address].motion) mv = motion_vector(mv.x + x, mv.y + y);
}

}  // namespace mendcast::hiding
