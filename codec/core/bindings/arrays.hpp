// NumPy arrays over memory that the core owns.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/tuple.h>

#include <memory>
#include <span>
#include <tuple>
#include <vector>

#include "picture/frame.hpp"

namespace mendcast {

template <typename T>
using Array = nanobind::ndarray<nanobind::numpy, T>;
using PlaneViews = std::tuple<Array<const uint8_t>, Array<const uint8_t>, Array<const uint8_t>>;

inline std::span<const uint8_t> view_of(const nanobind::bytes& bytes) {
  return {static_cast<const uint8_t*>(bytes.data()), bytes.size()};
}

inline std::vector<std::span<const uint8_t>> views_of(const std::vector<nanobind::bytes>& units) {
  std::vector<std::span<const uint8_t>> views;
  for (const nanobind::bytes& unit : units) views.push_back(view_of(unit));
  return views;
}

// A Python object that keeps `value` alive, and the value's new address.
template <typename T>
std::pair<nanobind::capsule, T*> hand_to_python(T value) {
  T* kept = new T(std::move(value));
  return {nanobind::capsule(kept, [](void* p) noexcept { delete static_cast<T*>(p); }), kept};
}

// Read-only views of the whole macroblocks of Y, U and V. They keep the frame out of its pool.
inline PlaneViews plane_views(std::shared_ptr<const Frame> frame) {
  const auto kept = hand_to_python(std::move(frame));
  const auto view = [&](int index) {
    const Plane& plane = (*kept.second)->plane(index);
    return Array<const uint8_t>(
        plane.data, {static_cast<size_t>(plane.height), static_cast<size_t>(plane.width)},
        kept.first, {plane.stride, 1});
  };
  return {view(0), view(1), view(2)};
}

// An array that takes over `values`. `As` lets bytes that are 0 or 1 be seen as bool.
template <typename T, typename As = T>
Array<As> take_array(std::vector<T> values, std::initializer_list<size_t> shape) {
  const auto kept = hand_to_python(std::move(values));
  return Array<As>(reinterpret_cast<As*>(kept.second->data()), shape, kept.first);
}

}  // namespace mendcast
