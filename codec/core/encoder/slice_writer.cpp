#include "encoder/slice_writer.hpp"

#include "encoder/macroblock_writer.hpp"

namespace mendcast::encoder {
namespace {

// More than 384 levels of the longest code and a header.
constexpr size_t kLargestMacroblock = 2048;

void write_reference_choice(BitWriter& writer, int distance) {
  writer.put(0, 1);  // num_ref_idx_active_override_flag
  writer.put(distance > 1, 1);
  if (distance == 1) return;
  writer.put_unsigned(0);  // count back from this frame's number
  writer.put_unsigned(distance - 1);
  writer.put_unsigned(3);  // end of the modifications
}

}  // namespace

void SliceWriter::begin(const FrameHeader& header, int first_address, int qp, DeblockMode deblock) {
  constexpr int kIdrUnit = 0x65, kReferenceUnit = 0x41, kISlice = 2, kPSlice = 0;
  state_ = {BitWriter(memory()), 0, 0, qp};
  escapes_ = {};
  BitWriter& writer = state_.writer;
  writer.put(header.idr ? kIdrUnit : kReferenceUnit, 8);
  writer.put_unsigned(first_address);
  writer.put_unsigned(header.idr ? kISlice : kPSlice);
  writer.put_unsigned(header.pps_id());
  writer.put(header.frame_number % (1 << kFrameNumberBits), kFrameNumberBits);
  if (header.idr) {
    writer.put_unsigned(header.idr_id);
  } else {
    write_reference_choice(writer, header.reference_distance);
  }
  writer.put(0, header.idr ? 2 : 1);  // dec_ref_pic_marking: the sliding window
  writer.put_signed(qp - kInitialQp);
  if (header.deblock_control) {
    writer.put_unsigned(static_cast<uint32_t>(deblock));
    writer.put_signed(0);
    writer.put_signed(0);
  }
}

SliceWriter::State SliceWriter::mark() {
  if (state_.writer.end() - memory() + kLargestMacroblock > memory_.size()) {
    std::vector<uint8_t> larger = memory_;
    larger.resize(2 * memory_.size());
    state_.writer.move(memory(), larger.data());
    memory_.swap(larger);
  }
  return state_;
}

void SliceWriter::add(const Site& site, const Candidate& candidate) {
  ++state_.macroblocks;
  if (candidate.type() == MbType::kSkip) {
    ++state_.skip_run;
    return;
  }
  if (site.in_p_slice) state_.writer.put_unsigned(state_.skip_run);
  state_.skip_run = 0;
  write_macroblock(state_.writer, site, candidate);
  if (candidate.has_qp()) state_.qp = site.qp;
}

bool SliceWriter::Escapes::before(uint8_t byte) {
  const bool needed = zeros == 2 && byte <= 3;
  zeros = byte ? 0 : needed ? 1 : zeros + 1;
  return needed;
}

void SliceWriter::Escapes::scan(const uint8_t* memory, const uint8_t* end) {
  for (; memory + scanned < end; ++scanned) count += before(memory[scanned]);
}

// Later macroblocks simply write over it.
const uint8_t* SliceWriter::write_ending() const {
  BitWriter writer = state_.writer;
  if (state_.skip_run) writer.put_unsigned(state_.skip_run);
  writer.put(1, 1);
  writer.align();
  return writer.end();
}

bool SliceWriter::fits(int cap, const State& marked) {
  const uint8_t* end = write_ending();
  const ptrdiff_t size = end - memory();
  if (size + size / 2 <= cap) return true;
  escapes_.scan(memory(), marked.writer.end());
  Escapes all = escapes_;
  all.scan(memory(), end);
  return size + all.count <= cap;
}

NalUnit SliceWriter::finish() {
  const uint8_t *next = memory(), *end = write_ending();
  NalUnit unit;
  unit.reserve(end - next + 16);
  Escapes escapes;
  for (const uint8_t* p = next; p < end; ++p) {
    if (!escapes.before(*p)) continue;
    unit.insert(unit.end(), next, p);
    unit.push_back(3);
    next = p;
  }
  unit.insert(unit.end(), next, end);
  state_.macroblocks = 0;
  return unit;
}

}  // namespace mendcast::encoder
