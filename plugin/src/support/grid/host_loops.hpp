// The loops of HostKernels. They walk the host's memory in its own order, since that is the slow
// side, and work on the cells as they arrive, so that the processor computes while it waits.
#pragma once

#include <bit>
#include <utility>

#include "support/base/bytes.hpp"
#include "support/grid/host_kernels.hpp"
#include "support/simd/vec.hpp"

PRETILT_BEGIN_TARGET

// Fills a vector from next(), lane by lane. Gather instructions are slower on many processors.
template <class Tag, class Next>
PRETILT_INLINE hn::Vec<Tag> lane_by_lane(Tag tag, const Next& next) {
#if HWY_TARGET != HWY_SCALAR
  if constexpr (hn::MaxLanes(Tag()) > 1) {
    const auto lower = lane_by_lane(hn::Half<Tag>(), next);
    return Combine(tag, lane_by_lane(hn::Half<Tag>(), next), lower);
  } else
#endif
    return hn::Set(tag, next());
}

// The host's numbers need not be aligned. A copy in between would stall the load after it.
template <class Tag>
PRETILT_INLINE hn::Vec<Tag> load_unaligned(Tag tag, const char* bytes) {
#if HWY_TARGET == HWY_SCALAR
  return hn::Set(tag, decode_number<hn::TFromD<Tag>>(bytes));
#else
  constexpr hn::Repartition<std::uint8_t, Tag> kBytes;
  return BitCast(tag, LoadU(kBytes, reinterpret_cast<const std::uint8_t*>(bytes)));
#endif
}

// The values `step` bytes apart, times `scale`. If there are only `count`, the last is repeated.
// Meanwhile it fetches those that lie `ahead` bytes further on.
template <class T>
PRETILT_INLINE Vec read_values(const char* next, Index step, Index count, double scale,
                               Index ahead) {
  constexpr hn::CappedTag<double, kLanes> kDoubles;
  constexpr hn::Rebind<T, decltype(kDoubles)> kHost;
  constexpr hn::Rebind<float, decltype(kDoubles)> kHalf;
  const auto read_with = [&](const auto& read_half) PRETILT_LAMBDA {
    const auto half = [&]() PRETILT_LAMBDA {
      if constexpr (std::is_same_v<T, double>) {
        return DemoteTo(kHalf, hn::Set(kDoubles, scale) * read_half());
      } else {
        return DemoteTo(kHalf, hn::Set(kDoubles, scale) * PromoteTo(kDoubles, read_half()));
      }
    };
    const auto lower = half();
#if HWY_TARGET == HWY_SCALAR
    return lower;
#else
    return Combine(kFloats, half(), lower);
#endif
  };
  const auto take = [&](Index bytes) PRETILT_LAMBDA {
    prefetch(next + ahead);
    return std::exchange(next, in_register(next + bytes));
  };
  if (count >= kLanes && step == sizeof(T)) {
    return read_with([&]() PRETILT_LAMBDA {
      return load_unaligned(kHost, take(sizeof(T) * hn::MaxLanes(kHost)));
    });
  }
  const auto read_apart = [&](const auto& next_step) PRETILT_LAMBDA {
    return read_with([&]() PRETILT_LAMBDA {
      return lane_by_lane(kHost,
                          [&]() PRETILT_LAMBDA { return decode_number<T>(take(next_step())); });
    });
  };
  return count >= kLanes ? read_apart([&] { return step; })
                         : read_apart([&] { return --count > 0 ? step : 0; });
}

// Transposes kLanes vectors, and stores the first `rows` of the result.
PRETILT_INLINE void transpose(const float* from, Index from_pitch, Slice to, Index rows) {
  Vec vectors[kLanes];
  for (Index m = 0; m < kLanes; ++m) vectors[m] = load(from + m * from_pitch);
#if HWY_TARGET != HWY_SCALAR
  PRETILT_UNROLL
  for (Index sorted = 1; sorted < kLanes; sorted *= 2) {
    Vec next[kLanes];
    for (Index m = 0; m < kLanes / 2; ++m) {
      next[m] = ConcatEven(kFloats, vectors[2 * m + 1].raw, vectors[2 * m].raw);
      next[m + kLanes / 2] = ConcatOdd(kFloats, vectors[2 * m + 1].raw, vectors[2 * m].raw);
    }
    for (Index m = 0; m < kLanes; ++m) vectors[m] = next[m];
  }
#endif
  for (Index m = 0; m < kLanes; ++m) {
    if (m < rows) store(vectors[m], to.data + m * to.pitch);
  }
}

// A vector of cells in the host's memory, along x or along z.
struct HostPlace {
  Index x, z;
  bool along_z;
  Index count;       // that exist
  bool padding;      // it repeats cells that were read before
  Index runs_ahead;  // of the run along x or z that is fetched meanwhile
};

// In double precision, since a float32 logarithm has fewer digits than its value.
HWY_NOINLINE inline Vec read_logarithms(const HostCells& host, const char* first, Index step,
                                        Index count) {
  double values[kLanes] = {};
  count = std::min(count, kLanes);
  for (Index m = 0; m < count; ++m) {
    const char* const cell = first + m * step;
    const double log = host.is_double ? decode_number<double>(cell) : decode_number<float>(cell);
    values[m] = std::exp(host.ln_base * log);
  }
  return read_values<double>(reinterpret_cast<const char*>(values), sizeof(double), count,
                             host.scale, 0);
}

HWY_NOINLINE inline Vec convert_at(const HostCells& host, const HostPlace& place) {
  const char* const first = host.first + place.x * host.stride_x + place.z * host.stride_z;
  const Index step = place.along_z ? host.stride_z : host.stride_x;
  const Index ahead = host.ahead != 0
                          ? host.ahead
                          : place.runs_ahead * (place.along_z ? host.stride_x : host.stride_z);
  if (host.ln_base != 0) return read_logarithms(host, first, step, place.count);
  return host.is_double ? read_values<double>(first, step, place.count, host.scale, ahead)
                        : read_values<float>(first, step, place.count, host.scale, ahead);
}

// The library's own fields need no conversion, and are spared the call.
PRETILT_INLINE Vec read_at(const HostCells& host, const HostPlace& place) {
  const bool is_plain = !host.is_double && host.scale == 1 && host.ln_base == 0;
  if (!is_plain || place.along_z || host.stride_x != sizeof(float) || place.count < kLanes)
    return convert_at(host, place);
  return load_unaligned(kFloats, host.first + place.x * host.stride_x + place.z * host.stride_z);
}

// Fills the slices with the vectors that values_at(place) makes, in the order that suits `host`.
// Each row is padded to whole packs with its last value.
template <std::size_t Count, class ValuesAt>
PRETILT_INLINE void fill_slices(const std::array<Slice, Count>& slices, Index width, Index rows,
                                const HostCells& host, const ValuesAt& values_at) {
  const auto fill = [&](const HostPlace& place, const std::array<Slice, Count>& to, Index row,
                        Index column) PRETILT_LAMBDA {
    const std::array<Vec, Count> values = values_at(place);
    for (std::size_t i = 0; i < Count; ++i) {
      store(values[i], to[i].data + row * to[i].pitch + column);
    }
  };
  constexpr Index kCellsAhead = 256;  // as many as are read while one comes from memory
  if (rows <= kLanes / 2 || std::abs(host.stride_x) <= std::abs(host.stride_z)) {
    const Index rows_ahead = divide_up(kCellsAhead, width);
    for (Index z = 0; z < rows; ++z) {
      for (Index x = 0; x < round_up(width, kPack); x += kLanes) {
        const Index real = std::min(x, width - 1);
        fill({real, z, false, width - real, x >= width, rows_ahead}, slices, z, x);
      }
    }
    return;
  }
  constexpr Index kPitch = SliceParts::kMaxLayers + kPack;
  const Index columns_ahead = divide_up(kCellsAhead, rows);
  HWY_ALIGN_MAX float buffer[Count][kLanes * kPitch];
  std::array<Slice, Count> columns{};
  for (std::size_t i = 0; i < Count; ++i) columns[i] = {buffer[i], kPitch};
  for (Index first = 0; first < round_up(width, kPack); first += kLanes) {
    for (Index x = first; x < first + kLanes; ++x) {
      for (Index z = 0; z < rows; z += kLanes) {
        fill({std::min(x, width - 1), z, true, rows - z, x >= width, columns_ahead}, columns,
             x - first, z);
      }
    }
    for (std::size_t i = 0; i < Count; ++i) {
      const auto [data, pitch] = slices[i];
      for (Index z = 0; z < rows; z += kLanes) {
        transpose(buffer[i] + z, kPitch, {data + z * pitch + first, pitch}, rows - z);
      }
    }
  }
}

// Finds the largest bit pattern, in which signs, infinities and NaNs all rank above any number.
class LargestBits {
 public:
  PRETILT_INLINE LargestBits() : largest_(hn::Zero(kBits)) {}
  PRETILT_INLINE Vec note(Vec x) {
    largest_ = Max(largest_, BitCast(kBits, x.raw));
    return x;
  }
  PRETILT_INLINE std::uint32_t bits() const { return GetLane(MaxOfLanes(kBits, largest_)); }

 private:
  static constexpr hn::RebindToUnsigned<decltype(kFloats)> kBits{};
  hn::Vec<decltype(kBits)> largest_;
};

inline Largest read_slice(const HostCells& host, Index width, Index rows, Slice target) {
  LargestBits with_sign;
  LargestBits magnitude;
  fill_slices<1>({target}, width, rows, host, [&](const HostPlace& place) PRETILT_LAMBDA {
    const Vec values = with_sign.note(read_at(host, place));
    magnitude.note(abs(values));
    return std::array{values};
  });
  return {magnitude.bits(), with_sign.bits() >> 31 != 0};
}

inline void take_logs(Slice values, Index width, Index rows, int exponent, float lowest,
                      float highest) {
  for (Index row = 0; row < rows; ++row) {
    float* const cells = values.data + row * values.pitch;
    for (Index i = 0; i < round_up(width, kPack); i += kLanes) {
      store(limited_log(load(cells + i), exponent, lowest, highest), cells + i);
    }
  }
}

inline constexpr HostKernels kHostKernels{read_slice, take_logs};

PRETILT_END_TARGET
