// How hard the encoder looks. The levels themselves are in codec/encoding/effort.py.
#pragma once

namespace mendcast::encoder {

// Thresholds called "bits" are multiplied by lambda before they are compared.
struct Effort {
  int skip_bits = 0;         // a skip that costs less is taken without a search
  int settled_percent = 0;   // so is one under this share of the last skip there to beat a search
  int subsample_rounds = 0;  // of the quarter-sample search
  int split_bits = 0;        // partitions are tried above this SATD, if one vector left a residual
  int bare_split_bits = 0;   // and above this if it left none
  int walk_bits = 0;        // above this SAD a partition looks further than its neighbours' vectors
  int halves_bits = 0;      // halves are tried if quarters lose to one vector by less than this
  int rival_percent = 0;    // partitionings under this share of the best SATD are coded too
  int nudge_rounds = 0;     // of coding the best vectors' neighbours
  int intra_bits = 0;       // intra is tried above this cost
  int intra_percent = 0;    // and coded when its SATD is under about this share of inter's
  int intra4x4_trials = 0;  // modes coded for each block; 0 leaves only 16x16
  bool trellis = false;     // weighs each level, not only each block
};

}  // namespace mendcast::encoder
