#include "encoder/macroblock_writer.hpp"

#include "tables/blocks.hpp"

namespace mendcast::encoder {
namespace {

constexpr std::array<uint8_t, 48> inverse_of(const std::array<uint8_t, 48>& patterns) {
  std::array<uint8_t, 48> codes{};
  for (uint8_t code = 0; code < 48; ++code) codes[patterns[code]] = code;
  return codes;
}

constexpr auto kIntraCodeOfPattern = inverse_of(kIntraPatternOfCode);
constexpr auto kInterCodeOfPattern = inverse_of(kInterPatternOfCode);
constexpr int kPcmType = 25;

int first_intra_type(const Site& site) { return site.in_p_slice ? 5 : 0; }

template <typename Sink>
void put_block_modes(Sink& sink, const Candidate& c) {
  for (int i = 0; i < 16; ++i) {
    const int block = 4 * kBlockY[i] + kBlockX[i];
    const int mode = c.block_modes[block], predicted = c.predicted_modes[block];
    sink.put(mode == predicted ? 1 : mode - (mode > predicted), mode == predicted ? 1 : 4);
  }
}

template <typename Sink>
void put_motion(Sink& sink, const Partitioning& parts) {
  const Shape shape = shape_of(parts.type);
  sink.put_unsigned(shape);
  if (shape == k8x8) sink.put(0b1111, 4);  // no quadrant is split further
  for (int i = 0; i < partition_count(shape); ++i) {
    sink.put_signed(parts.differences[i].x);
    sink.put_signed(parts.differences[i].y);
  }
}

template <typename Sink>
void put_header(Sink& sink, const Site& site, const Candidate& c) {
  if (c.type() == MbType::kIntra16x16) {
    sink.put_unsigned(first_intra_type(site) + 1 + c.luma_mode + c.pattern / 16 * 4 +
                      (c.pattern % 16 ? 12 : 0));
    sink.put_unsigned(c.chroma_mode);
  } else if (c.type() == MbType::kIntra4x4) {
    sink.put_unsigned(first_intra_type(site));
    put_block_modes(sink, c);
    sink.put_unsigned(c.chroma_mode);
    sink.put_unsigned(kIntraCodeOfPattern[c.pattern]);
  } else {
    put_motion(sink, c.parts);
    sink.put_unsigned(kInterCodeOfPattern[c.pattern]);
  }
  // The difference wraps around, and must lie in -26..25.
  if (c.has_qp()) sink.put_signed((site.qp - site.previous_qp + 52 + 26) % 52 - 26);
}

void write_quadrant(BitWriter& writer, const Candidate& c, int quadrant, BlockKind kind) {
  for (int i = 0; i < 4; ++i) {
    const int block = block_of(quadrant, i);
    write_block(writer, c.levels[block], c.masks[block], kind,
                token_table(c.counts.predict(kCellOfBlock[block])));
  }
}

void write_residual(BitWriter& writer, const Candidate& c) {
  const bool separate_dc = c.type() == MbType::kIntra16x16;
  if (separate_dc) {
    write_block(writer, c.levels[kLumaDc], c.masks[kLumaDc], kLumaDcBlock,
                token_table(c.counts.predict(kCellOfBlock[0])));
  }
  for (int quadrant = 0; quadrant < 4; ++quadrant) {
    if (c.pattern >> quadrant & 1) {
      write_quadrant(writer, c, quadrant, separate_dc ? kAcBlock : kWholeBlock);
    }
  }
  if (c.pattern < kChromaDcCoded) return;
  for (const int block : {kChromaDc, kChromaDc + 1}) {
    write_block(writer, c.levels[block], c.masks[block], kChromaDcBlock, kChromaDcTokenTable);
  }
  if (c.pattern < kChromaAcCoded) return;
  for (const int quadrant : {4, 5}) write_quadrant(writer, c, quadrant, kAcBlock);
}

void write_pcm(BitWriter& writer, const Site& site, const Samples& samples) {
  writer.put_unsigned(first_intra_type(site) + kPcmType);
  writer.align();
  for (int i = 0; i < 256; ++i) writer.put(samples.data[i], 8);
  for (int i = 0; i < 128; ++i) writer.put(samples.chroma(i / 64)[i % 64 / 8 * 16 + i % 8], 8);
}

}  // namespace

void write_macroblock(BitWriter& writer, const Site& site, const Candidate& candidate) {
  if (candidate.type() == MbType::kPcm) return write_pcm(writer, site, candidate.samples);
  put_header(writer, site, candidate);
  write_residual(writer, candidate);
}

int header_bits(const Site& site, const Candidate& candidate) {
  BitCounter counter;
  put_header(counter, site, candidate);
  return counter.bits;
}

}  // namespace mendcast::encoder
