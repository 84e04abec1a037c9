#include "syntax/parameter_sets.hpp"

#include "syntax/stream_errors.hpp"

namespace mendcast::syntax {
namespace {

template <class Set>
std::shared_ptr<const Set> find(const std::map<int, std::shared_ptr<const Set>>& sets, int id) {
  const auto found = sets.find(id);
  return found == sets.end() ? nullptr : found->second;
}

}  // namespace

std::shared_ptr<const Sps> ParameterSets::sps(int id) const { return find(sequences_, id); }
std::shared_ptr<const Pps> ParameterSets::pps(int id) const { return find(pictures_, id); }

void ParameterSets::store(std::span<const Bytes> units) {
  bool idr = false;
  for (const Bytes unit : units) {
    const NalType type = NalUnit::type_of(unit);
    idr |= type == NalType::kIdrSlice;
    try {
      if (type == NalType::kSps) store_sps(parse_sps(NalUnit(unit)));
      if (type == NalType::kPps) store_pps(parse_pps(NalUnit(unit)));
    } catch (const Malformed&) {
      // An earlier copy, if there is one, stays in force.
    }
  }
  if (!idr) return;
  for (auto& [id, set] : unconfirmed_) sequences_[id] = std::move(set);
  unconfirmed_.clear();
}

void ParameterSets::store_sps(Sps set) {
  const int id = latest_sps_id_ = set.id;
  const auto known = sps(id);
  const auto waiting = find(unconfirmed_, id);
  unconfirmed_.erase(id);
  if (known && *known == set) return;
  const bool believed = !known || !known->unsupported.empty() || (waiting && *waiting == set);
  (believed ? sequences_ : unconfirmed_)[id] = std::make_shared<const Sps>(std::move(set));
}

void ParameterSets::store_pps(Pps set) {
  // A PPS that breaks its sequence's promise is damaged, and must not displace a sound one.
  const auto sequence = unconfirmed_.contains(set.sps_id) ? nullptr : sps(set.sps_id);
  if (set.unsupported && sequence && sequence->promises_baseline && pps(set.id)) return;
  const int id = set.id;
  pictures_[id] = std::make_shared<const Pps>(std::move(set));
}

}  // namespace mendcast::syntax
