#include "hiding/slice_parser.hpp"

#include <numeric>

#include "hiding/carrier.hpp"
#include "hiding/indicator.hpp"
#include "tables/blocks.hpp"

namespace mendcast::hiding {
namespace {

using namespace encoder;
using syntax::require;

constexpr int kInterTypes = 5, kPcmType = 25;
constexpr int kLongestVector = 2047;
constexpr int kLargeCoefficient = 256;  // dequantised: about four levels of grey

constexpr uint8_t kInOrder[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
constexpr int16_t kOnes[] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
constexpr decoder::Scan kWholeScan{kInOrder, 16}, kAcScan{kInOrder + 1, 15}, kDcScan{kInOrder, 4};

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
  bits_.reset();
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
  bits_.emplace(unit, std::min(cursor.position, unit.bit_count()));
  require(cursor.position <= unit.bit_count() && cursor.address < map_.size(), "past the end");
  begin(cursor.address);
  if (cursor.skips == Cursor::kBeforeRun && !header_.intra) {
    cursor.skips = bits_->ue(map_.size() - cursor.address, "mb_skip_run");
  }
  if (cursor.skips > 0) {
    --cursor.skips;
    set_one_vector(motion_.predict_skip());
  } else {
    cursor.skips = Cursor::kBeforeRun;
    read_coded(cursor);
  }
  require(!bits_->overran(), "slice cut short");
  record_->type = parsed_.coding.type();
  cursor.check = check_of(cursor.check, unit, cursor.position, bits_->position());
  cursor.position = bits_->position();
  describe(cursor);
  cursor.address = after(cursor.address);
  return parsed_;
}

void SliceParser::begin(int address) {
  record_ = &map_[address];
  around_ = map_.neighbours(address % map_.columns(), address / map_.columns(), slice_);
  motion_.load(around_);
  record_->slice = slice_;
  record_->coefficient_counts.fill(0);
  parsed_.address = address;
  parsed_.oddness = parsed_.coding.pattern = 0;
  parsed_.coding.parts = {};
  std::ranges::fill(parsed_.coding.masks, 0);
  large_sums_ = 0;
}

void SliceParser::set_one_vector(MotionVector mv) {
  parsed_.coding.parts.motion.fill(mv);
  record_->motion.fill(mv);
  record_->reference_index.fill(0);
}

void SliceParser::read_coded(Cursor& cursor) {
  const int first_intra = header_.intra ? 0 : kInterTypes;
  const int type = bits_->ue(first_intra + kPcmType, "mb_type");
  if (type < first_intra) {
    require(type <= k8x8, "mb_type");
    read_motion(Shape(type));
    parsed_.coding.pattern = kInterPatternOfCode[bits_->ue(47, "coded_block_pattern")];
  } else {
    read_intra(type - first_intra);
  }
  if (parsed_.coding.has_qp()) read_residual(cursor);
}

void SliceParser::read_motion(Shape shape) {
  Partitioning& parts = parsed_.coding.parts;
  parts.type = MbType(int(MbType::kInter16x16) + shape);
  require(shape != k8x8 || bits_->bits(4) == 0b1111, "sub_mb_type");
  const int width = shape_width(shape) / 4, height = shape_height(shape) / 4;
  for (int i = 0; i < partition_count(shape); ++i) {
    const int x = quadrant_of(shape, i) % 2 * 2, y = quadrant_of(shape, i) & 2;
    const MotionVector guess = motion_.predict(x, y, width, height, 0);
    const int dx = bits_->se(-kLongestVector - guess.x, kLongestVector - guess.x, "mvd_l0");
    const int dy = bits_->se(-kLongestVector - guess.y, kLongestVector - guess.y, "mvd_l0");
    motion_.set(x, y, width, height, 0, motion_vector(guess.x + dx, guess.y + dy));
    parsed_.oddness += std::abs(dx) + std::abs(dy);
  }
  motion_.store(*record_);
  for (int i = 0; i < 4; ++i) parts.motion[i] = motion_.motion(luma_cell(i % 2 * 2, i & 2));
}

void SliceParser::read_intra(int type) {
  Candidate& coding = parsed_.coding;
  record_->motion.fill({});
  record_->reference_index.fill(kIntraReference);
  parsed_.oddness += header_.intra ? 0 : 8;
  if (type == kPcmType) {
    coding.parts.type = MbType::kPcm;
    record_->coefficient_counts.fill(16);
    bits_->aligned_bytes(16 * 24);
    return;
  }
  const Neighbours usable = around_.for_intra(header_.pps->constrained_intra);
  const Edges edges = macroblock_edges(usable);
  coding.parts.type = type == 0 ? MbType::kIntra4x4 : MbType::kIntra16x16;
  if (type == 0) read_block_modes(usable);
  require(type == 0 || has_edges(edges, kIntra16x16Needs[(type - 1) % 4]), "intra 16x16 mode");
  require(has_edges(edges, kIntraChromaNeeds[bits_->ue(3, "chroma mode")]), "chroma mode");
  coding.pattern = type == 0 ? kIntraPatternOfCode[bits_->ue(47, "coded_block_pattern")]
                             : (type - 1) / 4 % 3 * 16 + (type > 12 ? 15 : 0);
}

void SliceParser::read_block_modes(const Neighbours& usable) {
  IntraModeCache modes;
  modes.load(usable);
  for (int i = 0; i < 16; ++i) {
    const int cell = luma_cell(kBlockX[i], kBlockY[i]);
    int mode = modes.predict(cell);
    if (!bits_->flag()) {
      const auto other = static_cast<int>(bits_->bits(3));
      mode = other + (other >= mode);
    }
    const Edges edges = block_edges(macroblock_edges(usable), kBlockX[i], kBlockY[i]);
    require(has_edges(edges, kIntra4x4Needs[mode]), "intra 4x4 mode");
    modes[cell] = static_cast<int8_t>(mode);
  }
  modes.store(*record_);
}

void SliceParser::read_residual(Cursor& cursor) {
  Candidate& coding = parsed_.coding;
  const int change = bits_->se(-26, 25, "mb_qp_delta");
  parsed_.qp = cursor.qp = (cursor.qp + change + kMaxQp + 1) % (kMaxQp + 1);
  parsed_.oddness += 4 * std::abs(change);
  coding.counts.load(around_);
  const auto table = [&](int block) {
    return token_table(coding.counts.predict(kCellOfBlock[block]));
  };
  const auto read_quadrant = [&](int quadrant, decoder::Scan scan) {
    for (int i = 0; i < 4; ++i) {
      const int block = block_of(quadrant, i);
      read_levels(block, table(block), scan);
      coding.counts[kCellOfBlock[block]] = static_cast<uint8_t>(level_count(coding.masks[block]));
    }
  };
  const bool separate_dc = coding.type() == MbType::kIntra16x16;
  if (separate_dc) read_levels(kLumaDc, table(0), kWholeScan);
  for (int quadrant = 0; quadrant < 4; ++quadrant) {
    if (coding.pattern >> quadrant & 1) read_quadrant(quadrant, separate_dc ? kAcScan : kWholeScan);
  }
  for (int plane = 0; plane < 2 && coding.pattern >= kChromaDcCoded; ++plane) {
    read_levels(kChromaDc + plane, kChromaDcTokenTable, kDcScan);
  }
  for (int plane = 0; plane < 2 && coding.pattern >= kChromaAcCoded; ++plane) {
    read_quadrant(4 + plane, kAcScan);
  }
  coding.counts.store(*record_);
}

void SliceParser::read_levels(int block, int table, decoder::Scan scan) {
  int16_t* levels = parsed_.coding.levels[block];
  std::fill_n(levels, 16, 0);
  int left = decoder::read_block(*bits_, table, scan, kOnes, levels);
  for (int index = 0; index < 16 && left > 0; ++index) {
    const int level = levels[index], size = std::abs(level);
    if (level == 0) continue;
    require(size <= kMaxLevel, "level");
    parsed_.coding.masks[block] |= mask_of_level(level, index);
    parsed_.oddness += size;
    if (size * kDequantScale[parsed_.qp][0] >= kLargeCoefficient) large_sums_ ^= level > 0 ? 1 : 2;
    --left;
  }
}

void SliceParser::describe(const Cursor& cursor) {
  parsed_.qp = cursor.qp;
  parsed_.indicator = end_bits(cursor.address, cursor.position) |
                      check_bits(cursor.address, cursor.check) | spread(large_sums_, kLarge) |
                      (record_->intra() ? kIntra : guide_bits(parsed_.coding.parts.motion[3]));
}

MotionVector SliceParser::assume_typical(int address) {
  begin(address);
  record_->type = MbType::kInter16x16;
  set_one_vector(motion_.predict(0, 0, 4, 4, 0));
  if (const Macroblock* like = around_.top ? around_.top : around_.left) {
    const auto& counts = like->coefficient_counts;
    const int luma = std::accumulate(counts.begin(), counts.begin() + 16, 0);
    std::fill_n(record_->coefficient_counts.begin(), 16, static_cast<uint8_t>((luma + 8) / 16));
  }
  return record_->motion[0];
}

void SliceParser::shift_motion(int address, int x, int y) {
  for (MotionVector& mv : map_[address].motion) mv = motion_vector(mv.x + x, mv.y + y);
}

}  // namespace mendcast::hiding
