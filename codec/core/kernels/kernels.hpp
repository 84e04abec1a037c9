// The loops that rebuild a picture, shared by the decoder and the encoder. Pointers need no
// alignment. A kernel writes only its own block, but may read up to 32 bytes beside it.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/cpu.hpp"
#include "picture/intra_edges.hpp"

namespace mendcast {

// Indexes the motion compensation kernels by a luma width of 4, 8 or 16.
constexpr int width_class(int luma_width) { return luma_width / 8; }

// Indexes the deblocking kernels.
enum EdgeDirection { kVerticalEdge, kHorizontalEdge };

struct Kernels {
  // A block is 16 coefficients in raster order. The 8x8 kernels take four blocks in raster order.
  void (*dequantise)(int16_t* blocks, int block_count, int qp);
  void (*add_residual4x4)(uint8_t* samples, ptrdiff_t stride, const int16_t* block);
  void (*add_residual8x8)(uint8_t* samples, ptrdiff_t stride, const int16_t* blocks);
  // For four blocks that have nothing but their dequantised DC.
  void (*add_dc8x8)(uint8_t* samples, ptrdiff_t stride, const int16_t* four_dc);

  // By the mode's number in the standard. They predict in place from the samples around the block;
  // `edges` must hold what the mode needs (see intra_edges.hpp).
  using PredictIntra = void (*)(uint8_t* samples, ptrdiff_t stride, Edges edges);
  PredictIntra predict_intra4x4[9];
  PredictIntra predict_intra16x16[4];
  PredictIntra predict_intra_chroma[4];

  // By width_class. `source` is at the vector's whole part; fractions are in quarters for luma and
  // in eighths for chroma.
  void (*predict_luma[3])(uint8_t* target, ptrdiff_t target_stride, const uint8_t* source,
                          ptrdiff_t source_stride, int height, int fraction_x, int fraction_y);
  void (*predict_chroma[3])(uint8_t* target_u, uint8_t* target_v, ptrdiff_t target_stride,
                            const uint8_t* source_u, const uint8_t* source_v,
                            ptrdiff_t source_stride, int height, int fraction_x, int fraction_y);

  // By EdgeDirection, for a whole edge of a macroblock; the pointers are at its first q0 sample.
  // `limits` holds tC0 for each quarter of the edge, or -1 to leave that quarter alone.
  void (*filter_luma[2])(uint8_t* samples, ptrdiff_t stride, int alpha, int beta,
                         const int8_t* limits);
  void (*filter_luma_strong[2])(uint8_t* samples, ptrdiff_t stride, int alpha, int beta);
  void (*filter_chroma[2])(uint8_t* u, uint8_t* v, ptrdiff_t stride, int alpha, int beta,
                           const int8_t* limits);
  void (*filter_chroma_strong[2])(uint8_t* u, uint8_t* v, ptrdiff_t stride, int alpha, int beta);
};

// The scalar twins, overridden by whatever `set` has.
Kernels make_kernels(InstructionSet set);

// The table for chosen_instruction_set().
const Kernels& kernels();

void install_scalar_residual(Kernels& table);
void install_scalar_intra(Kernels& table);
void install_scalar_inter(Kernels& table);
void install_scalar_filters(Kernels& table);
void install_avx2(Kernels& table);
void install_neon(Kernels& table);

}  // namespace mendcast
