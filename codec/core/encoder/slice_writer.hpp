// One slice's NAL unit as it grows: header, skip runs, macroblocks and emulation prevention.
#pragma once

#include <vector>

#include "encoder/bit_writer.hpp"
#include "encoder/candidate.hpp"

namespace mendcast::encoder {

// These agree with codec/encoding/parameter_sets.py.
inline constexpr int kFrameNumberBits = 8;
inline constexpr int kInitialQp = 26;

// What all the slices of a frame say.
struct FrameHeader {
  bool idr = false;
  int idr_id = 0;
  int frame_number = 0;
  int reference_distance = 1;
  bool constrained_intra = false;
  bool deblock_control = false;  // whether the PPS has deblocking_filter_control_present_flag
  int sequence_id = 0;

  int pps_id() const { return 2 * sequence_id + constrained_intra; }
};

using NalUnit = std::vector<uint8_t>;

class SliceWriter {
 public:
  // All that add() changes.
  struct State {
    BitWriter writer;
    int macroblocks = 0;
    int skip_run = 0;
    int qp = 0;
  };

  void begin(const FrameHeader& header, int first_address, int qp, DeblockMode deblock);

  // Makes room for one more macroblock, and returns what undo() needs to take it back.
  State mark();
  void add(const Site& site, const Candidate& candidate);
  void undo(const State& marked) { state_ = marked; }

  const State& state() const { return state_; }
  int bits() const { return state_.writer.bits_since(BitWriter(memory())); }

  // Whether finish() would now give at most `cap` bytes. What came before `marked` is final.
  bool fits(int cap, const State& marked);
  NalUnit finish();

 private:
  // Counts the bytes that emulation prevention will insert.
  struct Escapes {
    bool before(uint8_t byte);
    void scan(const uint8_t* memory, const uint8_t* end);

    size_t scanned = 0;
    int zeros = 0;
    int count = 0;
  };

  uint8_t* memory() const { return const_cast<uint8_t*>(memory_.data()); }
  const uint8_t* write_ending() const;

  std::vector<uint8_t> memory_ = std::vector<uint8_t>(4096);
  State state_;
  Escapes escapes_;
};

}  // namespace mendcast::encoder
