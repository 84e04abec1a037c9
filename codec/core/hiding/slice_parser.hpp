// Reads the macroblocks of a mendcast slice without rebuilding their samples. It can start again
// from any macroblock, and it refuses whatever the encoder never writes.
#pragma once

#include <optional>
#include <vector>

#include "hiding/macroblock_notes.hpp"
#include "syntax/macroblock_parser.hpp"

namespace mendcast::hiding {

// The state of parsing between two macroblocks.
struct Cursor {
  static constexpr int kBeforeRun = -1;

  size_t position = 0;
  int address = 0;
  int qp = 0;
  int skips = kBeforeRun;  // left of the run that was read
  uint32_t check = 0;

  bool at_end_of(const syntax::NalUnit& unit) const {
    return skips <= 0 && position == unit.bit_count();
  }
};

class SliceParser {
 public:
  // All slices must belong to `sps`.
  explicit SliceParser(std::shared_ptr<const syntax::Sps> sps);

  // Reads a slice's header and forgets earlier macroblocks. Throws Malformed.
  Cursor start(const syntax::NalUnit& unit, const syntax::ParameterSets& sets);
  const syntax::SliceHeader& header() const { return header_; }

  // Needs the macroblocks before the cursor to be the last that were read at their addresses.
  // The result is valid until the next call. Throws Malformed.
  ParsedMacroblock& next(const syntax::NalUnit& unit, Cursor& cursor);
  // How far the last call read, even if it threw.
  size_t reached() const { return parser_ ? parser_->bits().position() : 0; }

  int macroblocks() const { return map_.size(); }
  int after(int address) const;

  // For a macroblock that cannot be read: takes it to be like its neighbours. Returns its vector.
  MotionVector assume_typical(int address);
  // Corrects the vectors that later macroblocks predict from.
  void shift_motion(int address, int x, int y);

 private:
  Neighbours neighbours(int address) const;
  void describe(const Macroblock& record, const Cursor& cursor);

  const std::shared_ptr<const syntax::Sps> sps_;
  MacroblockMap map_;
  syntax::SliceHeader header_;
  std::vector<uint8_t> groups_;  // empty for one group
  int32_t slice_ = 0;

  MacroblockNotes notes_;
  std::optional<syntax::MacroblockParser<MacroblockNotes>> parser_;  // of the last call
};

}  // namespace mendcast::hiding
