// How kernels see memory. A kernel is a functor that is called with the indices (i, j, n) of its
// thread. For a cell, those count from the first of this rank's subdomain, unless it says
// otherwise.
#pragma once

#include <atomic>
#include <limits>

#include "device/runtime/device.hpp"
#include "scheme/interpolation.hpp"

namespace pretilt::device {

constexpr Index kFloatBytes = sizeof(float);

// The strides count floats.
struct FieldView {
  float* first = nullptr;
  Index pitch = 0, plane = 0;
  int stride = 1;

  PRETILT_PURE float& operator()(int i, int j, int n = 0) const {
    return first[n * plane + j * pitch + Index{i} * stride];
  }
  PRETILT_PURE explicit operator bool() const { return first != nullptr; }
  FieldView from(Index i, Index j, Index n) const {
    return {first + n * plane + j * pitch + i * stride, pitch, plane, stride};
  }
};

// An array as a host binds it. The strides count bytes.
struct ArrayView {
  char* first = nullptr;
  Index stride_x = 0, stride_y = 0, stride_z = 0;
  bool is_double = false;
  double unit = 1, ln_base = 0;

  PRETILT_PURE explicit operator bool() const { return first != nullptr; }
  PRETILT_PURE char* address(int i, int j, int n) const {
    return first + i * stride_x + j * stride_y + n * stride_z;
  }
  PRETILT_PURE double stored(int i, int j, int n) const {
    const char* const cell = address(i, j, n);
    return is_double ? *reinterpret_cast<const double*>(cell)
                     : *reinterpret_cast<const float*>(cell);
  }
  PRETILT_PURE void store(int i, int j, int n, double value) const {
    if (is_double) {
      *reinterpret_cast<double*>(address(i, j, n)) = value;
    } else {
      *reinterpret_cast<float*>(address(i, j, n)) = static_cast<float>(value);
    }
  }
  // In cgs, times the factor.
  PRETILT_PURE float operator()(int i, int j, int n, double factor = 1) const {
    const double value = stored(i, j, n);
    return static_cast<float>(unit * factor * (ln_base != 0 ? std::exp(ln_base * value) : value));
  }

  static ArrayView of(FieldView field) {
    return {reinterpret_cast<char*>(field.first), kFloatBytes * field.stride,
            kFloatBytes * field.pitch, kFloatBytes * field.plane};
  }
};

// False for NaN, and for a negative number that has underflowed.
PRETILT_PURE bool is_valid(float value, float highest = std::numeric_limits<float>::max()) {
  return value <= highest && !std::signbit(value);
}

// Two floats of a cell that are read together, in one load.
struct alignas(8) Pair {
  float first, second;
};

// One horizontal axis. Its positions are those of the RepeatedAxis, from 0 to its period. A rank's
// window holds each cell that its rays can meet once, and then perhaps one cell of vacuum.
struct AxisView {
  static constexpr int kMargin = 4;

  const int* index_at;  // in the window, by position from -kMargin to twice the period and kMargin
  const int* cell_at;   // by index in the window
  int cells, period;
  Side side;
  int first_own, first_own_index;
  // A rank holds the rays at the positions of its own cells, and perhaps at their mirror images.
  // A ray's slot is its place among those.
  int first_slots, second_position;

  PRETILT_PURE int position_of(int slot) const {
    return slot < first_slots ? first_own + slot : second_position + slot - first_slots;
  }
  // Negative unless it is among the first so many slots.
  PRETILT_PURE int slot_at(int position, int slots) const {
    if (position >= first_own && position < first_own + first_slots) return position - first_own;
    const int slot = first_slots + position - second_position;
    return slot >= first_slots && slot < slots ? slot : -1;
  }
  // For a value that is less than a period out of range.
  PRETILT_PURE int wrapped(int position) const {
    return position < 0 ? position + period : position >= period ? position - period : position;
  }
  PRETILT_PURE bool is_vacuum(int position) const {
    return side == Side::kVacuum && wrapped(position) >= cells;
  }
};

// The layout of the fields that have a halo. Its layers may include the ghost layers -1 and nz.
struct WindowView {
  AxisView x, y;
  int pitch;
  Index plane;
  int lowest_layer, first_own_layer, nz;

  PRETILT_PURE int column(int at_x, int at_y) const {
    return y.index_at[at_y] * pitch + x.index_at[at_x];
  }
  PRETILT_PURE Index layer_start(int layer) const {
    return (clamp(layer, -1, nz) - lowest_layer) * plane;
  }
  PRETILT_PURE int own_column(int i, int j) const {
    return (y.first_own_index + j) * pitch + x.first_own_index + i;
  }
  PRETILT_PURE Index own(int i, int j, int n) const {
    return layer_start(first_own_layer + n) + own_column(i, j);
  }

  // The surroundings of a position, as the functions of scheme/ take them.
  struct Around {
    const WindowView& window;
    const Pair* logs;
    int x, y, layer;

    PRETILT_PURE Logs<float> operator()(int along_x, int along_y, int along_z) const {
      const Pair cell =
          logs[window.layer_start(layer + along_z) + window.column(x + along_x, y + along_y)];
      return {cell.first, cell.second};
    }
  };
  PRETILT_PURE Around around_own(const Pair* logs, int i, int j, int n) const {
    return {*this, logs, x.first_own + i, y.first_own + j, first_own_layer + n};
  }
};

// Finds the first of the threads that call it, whatever their order.
struct Fault {
  static constexpr unsigned long long kNone = ~0ULL;  // NOLINT(google-runtime-int): as CUDA has it
  static constexpr int kBits = 21;                    // of each index

  unsigned long long* first;  // NOLINT(google-runtime-int)

  PRETILT_PURE void report(int i, int j, int n) const {
    const Index packed = (((Index{n} << kBits) + j) << kBits) + i;
    const auto place = static_cast<unsigned long long>(packed);  // NOLINT(google-runtime-int)
#ifdef __CUDA_ARCH__
    atomicMin(first, place);
#else
    auto known = __atomic_load_n(first, __ATOMIC_RELAXED);
    while (place < known && !__atomic_compare_exchange_n(first, &known, place, true,
                                                         __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
    }
#endif
  }
};

}  // namespace pretilt::device
