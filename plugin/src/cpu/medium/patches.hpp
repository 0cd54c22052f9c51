#pragma once

#include <optional>

#include "parallel/domain/strips.hpp"
#include "support/grid/host_array.hpp"

namespace pretilt {

// Cuts a box into patches of rows along x, in the order in which a host's array lies in memory. If
// z is its slowest axis, they are strips, and otherwise parts of slices with one y.
class Patches {
 public:
  struct Patch {
    Box cells;
    std::optional<Strip> strip;

    Index width() const { return cells.x.size(); }
    Index rows() const { return cells.y.size() * cells.z.size(); }
    Slice in(const Planes& planes) const {
      return {slice_of(planes, cells).data, strip ? planes.pitch() : planes.plane_size()};
    }
    HostCells in(const HostArray& array, double factor = 1) const {
      HostCells found = array.cells_of(cells, factor);
      if (!strip) return found;
      found.stride_z = array.storage().stride_y;
      found.ahead = 0;
      return found;
    }
  };

  // The layout may be null, which gives strips.
  Patches(const Box& box, const HostArray* layout)
      : box_(box), parts_(box), are_strips_(layout == nullptr || has_layers(layout->storage())) {}

  bool are_strips() const { return are_strips_; }
  // With padded rows.
  Index max_floats() const {
    return are_strips_ ? Strip::kMaxRows * round_up(box_.x.size(), kPack) : parts_.max_floats();
  }
  template <class Body>
  void for_each(int threads, const Body& body) const {
    if (are_strips_) {
      for_each_strip(threads, box_.y, box_.z, [&](const Strip& strip) {
        body(Patch{{box_.x, strip.rows, {strip.layer, strip.layer + 1}}, strip});
      });
    } else {
      parallel_for(threads, parts_.indices(), [&](Index i) { body(Patch{parts_[i], {}}); });
    }
  }

 private:
  static bool has_layers(const HostArray::Storage& array) {
    return std::abs(array.stride_z) > std::max(std::abs(array.stride_x), std::abs(array.stride_y));
  }

  Box box_;
  SliceParts parts_;
  bool are_strips_;
};

}  // namespace pretilt
