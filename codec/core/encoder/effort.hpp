// How hard the encoder looks. The levels themselves are in codec/encoding/effort.py.
#pragma once

namespace mendcast::encoder {

// Thresholds called "bits" are multiplied by lambda before they are compared.
struct Effort {
  int skip_bits = 0;         // a skip with less error than this is taken unseen
  int settled_percent = 0;   // so is one whose error is within this much of the last search's
  int subsample_rounds = 0;  // of the quarter-sample search
  int split_bits = 0;        // smaller partitions are tried above this SATD
  int rival_percent = 0;     // partitionings within this much of the best SATD are coded too
  int nudge_rounds = 0;      // of coding the best vectors' neighbours
  int intra_percent = 0;     // intra is coded when its SATD is under this share of inter's
  int intra4x4_trials = 0;   // modes coded for each block; 0 leaves only 16x16
  bool trellis = false;      // weighs each level, not only each block
  int x[24] = {};
};

}  // namespace mendcast::encoder
