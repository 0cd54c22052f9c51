// Borrowed host arrays, and how they are cut up to be copied. host_loops.hpp reads them.
#pragma once

#include <string>
#include <string_view>

#include "pretilt/pretilt.h"
#include "support/grid/grid.hpp"
#include "support/grid/planes.hpp"

namespace pretilt {

// Rows of floats for one y: `pitch` floats lead from one layer's row to the next.
struct Slice {
  float* data;
  Index pitch;
};

// Floats with x fastest, from some cell on.
struct PackedCells {
  float* first;
  Index row_pitch, layer_pitch;

  static PackedCells of(float* first, const Box& box) {
    return {first, box.x.size(), box.x.size() * box.y.size()};
  }
  float* row(Index y, Index z) const { return first + y * row_pitch + z * layer_pitch; }
  // If these begin with `whole`.
  PackedCells from(const Box& whole, const Box& part) const {
    return {row(part.y.begin - whole.y.begin, part.z.begin - whole.z.begin) + part.x.begin -
                whole.x.begin,
            row_pitch, layer_pitch};
  }
};

// The host's values for one y, from some cell on. Strides count bytes.
struct HostCells {
  const char* first;
  Index stride_x, stride_z;
  bool is_double;
  double scale;
  double ln_base = 0;  // of the logarithms that they are, if they are
  Index ahead = 0;     // to the values that are fetched meanwhile, unless they have the same y
};

// PRETILT_FLOAT32 or PRETILT_FLOAT64 from a pretilt_array's type, and 0 if that is not valid.
inline std::int64_t number_type(std::int64_t type) {
  type &= ~std::int64_t{PRETILT_DEVICE};
  for (const int log : {0, int{PRETILT_LN}, int{PRETILT_LOG10}}) {
    if (type == PRETILT_FLOAT32 + log || type == PRETILT_FLOAT64 + log) return type - log;
  }
  return 0;
}

class HostArray {
 public:
  // Where and how its values are stored. The strides count bytes.
  struct Storage {
    char* data;
    Index stride_x, stride_y, stride_z;
    bool is_double, is_on_device;
    double unit;
    double ln_base;  // 0 unless it holds logarithms

    Index value_bytes() const { return is_double ? 8 : 4; }
    bool operator==(const Storage&) const = default;
  };
  enum class Place { kHost, kHostOrDevice };

  // `cells` are the global indices that the array covers. A map covers one layer.
  // A signed quantity may have a negative unit, and cannot be a logarithm.
  HostArray(const pretilt_array* given, const Box& cells, std::string name, bool is_output,
            bool is_signed = false, Place allowed = Place::kHost);

  const std::string& name() const { return name_; }
  const Box& cells() const { return cells_; }

  const Storage& storage() const { return storage_; }
  // Its cells, without those that a stride of 0 repeats.
  Box stored_cells() const;
  // The same values in the host's memory at `data`, with x fastest and nothing between them.
  HostArray packed_at(void* data) const;

  // The rest need it to be on the host.

  // In cgs.
  double value(Index x, Index y, Index z) const;

  // The cells of `part`, which has one y, in cgs times `factor`.
  HostCells cells_of(const Box& part, double factor) const {
    return {address(part.x.begin, part.y.begin, part.z.begin),
            storage_.stride_x,
            storage_.stride_z,
            storage_.is_double,
            storage_.unit * factor,
            storage_.ln_base,
            cells_.x.size() * cells_.z.size() <= kSmallSlice ? storage_.stride_y : 0};
  }
  // Fills the whole array from the same cells of `source`.
  void write(const Planes& source, int threads) const;

  void write(const Box& part, const PackedCells& from) const;

  // Throws for the first cell that is not a number from `lowest` to `highest`, if there is one.
  void check_values(double highest, double lowest = 0) const;

  // The host's array on a grid that may be turned. A vector's component may change its sign.
  HostArray as_solved_on(const Grid& grid, double sign = 1) const;
  HostArray moved_to(const Box& cells) const;
  // Some of its layers, numbered from 0.
  HostArray layers(Range chosen) const;

 private:
  static constexpr Index kSmallSlice = 1024;  // cells

  char* address(Index x, Index y, Index z) const {
    return storage_.data + (x - cells_.x.begin) * storage_.stride_x +
           (y - cells_.y.begin) * storage_.stride_y + (z - cells_.z.begin) * storage_.stride_z;
  }
  template <class T, Index Count>
  void write_columns(const Box& part, Range columns, Slice slice) const;
  void write_slice(const Box& part, Slice slice) const;
  void check_strides(bool is_output) const;

  std::string name_;
  Box cells_;
  Storage storage_{};
  bool is_turned_ = false;
};

// Cuts a box into parts with one y that stay in cache while they are transposed.
class SliceParts {
 public:
  static constexpr Index kMaxLayers = 256;
  static constexpr Index kMaxFloats = 16384;  // before rows are padded

  explicit SliceParts(const Box& box)
      : box_(box),
        layers_(even_part(box.z.size(), kMaxLayers)),
        width_(round_up(even_part(box.x.size(), kMaxFloats / layers_), kPack)),
        across_(divide_up(box.x.size(), width_)),
        up_(divide_up(box.z.size(), layers_)) {}

  Range indices() const { return {0, across_ * up_ * box_.y.size()}; }
  Index max_floats() const { return width_ * layers_; }
  Box operator[](Index i) const {
    const Index z = box_.z.begin + i % up_ * layers_;
    const Index x = box_.x.begin + i / up_ % across_ * width_;
    const Index y = box_.y.begin + i / up_ / across_;
    return {box_.x.within({x, x + width_}), {y, y + 1}, box_.z.within({z, z + layers_})};
  }

 private:
  static Index even_part(Index size, Index most) { return divide_up(size, divide_up(size, most)); }

  Box box_;
  Index layers_, width_;
  Index across_, up_;
};

inline pretilt_array array_of(const Planes& planes, Index first_layer) {
  constexpr Index kBytes = sizeof(float);
  return {sizeof(pretilt_array),
          planes.plane(first_layer),
          PRETILT_FLOAT32,
          kBytes,
          kBytes * planes.pitch(),
          kBytes * planes.plane_size(),
          1};
}

// A field of ours, for code that takes a host's.
inline HostArray as_host_array(const Planes& planes, std::string name) {
  const pretilt_array array = array_of(planes, planes.box().z.begin);
  return {&array, planes.box(), std::move(name), /*is_output=*/false};
}

inline Slice slice_of(const Planes& planes, const Box& part) {
  return {planes.at(part.x.begin, part.y.begin, part.z.begin), planes.plane_size()};
}

}  // namespace pretilt
