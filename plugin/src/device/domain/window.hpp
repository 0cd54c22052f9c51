// Which cells a rank holds on its device, and which rays. Each ray stays with one rank for a
// section of its path, in which it drifts by at most `max_drift` cells. An axis that is not split
// needs no halo, and sets no limit.
#pragma once

#include "device/runtime/stream.hpp"
#include "parallel/domain/domain.hpp"

namespace pretilt::device {

class AxisWindow {
 public:
  explicit AxisWindow(const AxisSplit& split);

  const AxisSplit& split() const { return split_; }
  bool is_split() const { return split_.count() > 1; }
  Index max_drift() const { return max_drift_; }
  // Along a split axis between mirrors, a rank holds the rays of a direction both in its own cells
  // and in their mirror image. The latter stand for those of the mirrored direction.
  bool holds_images() const { return is_split() && axis_.side == Side::kMirror; }

  // The positions of the rays that a part holds, in the order of their slots.
  std::vector<Range> rays_of(Index part, bool with_images) const;
  Index slots(bool with_images) const {
    return rays_of(split_.mine, false)[0].size() * (with_images && holds_images() ? 2 : 1);
  }
  // The cells that a part sees within this distance of its rays, in rising order.
  std::vector<Range> cells_near(Index part, Index distance) const;
  // The greatest distance at which rays read or heat a cell, or the spline's fit reads one.
  Index reach() const { return max_drift_ + 2; }

  // Of this rank's window, without the cell of vacuum and with it.
  Index cells() const { return std::ssize(cell_at_); }
  Index size() const { return cells() + (axis_.side == Side::kVacuum ? 1 : 0); }
  // The place in it of some successive cells.
  Range indices_of(Range cells) const {
    return Range{0, cells.size()}.moved(index_at_[cells.begin + AxisView::kMargin]);
  }
  AxisView view(Stream& stream);

 private:
  const AxisSplit& split_;
  RepeatedAxis axis_;
  Index max_drift_;
  std::vector<int> index_at_, cell_at_;
  Uploaded indices_on_device_, cells_on_device_;
};

// A field of one or two floats a cell on the window, or a map with that layout.
struct WindowField {
  Memory memory;
  FieldView view;  // from the window's first cell; a map has the same values in all layers

  float* floats() const { return memory.as<float>(); }
  Pair* pairs() const { return memory.as<Pair>(); }
  FieldView second() const { return {view.first + 1, view.pitch, view.plane, view.stride}; }
};

class Window {
 public:
  // Not collective.
  Window(Domain& domain, Stream& stream);

  const WindowView& view() const { return view_; }
  Range layers() const { return layers_; }
  Extent own() const { return extent_of(domain.grid.subdomain); }
  // Its columns without the vacuum, and with it.
  Extent columns(Index layers = 1) const {
    return extent_of({{0, x.cells()}, {0, y.cells()}, {0, layers}});
  }
  Extent all(Index layers = 1) const {
    return extent_of({{0, x.size()}, {0, y.size()}, {0, layers}});
  }

  // Each does nothing if the field exists. A new field holds these values, which its vacuum keeps.
  void allocate(WindowField& field, float value = 0) const;
  void allocate(WindowField& field, Pair values) const;
  void allocate_map(WindowField& field) const;
  // Without the vacuum.
  void fill(const WindowField& field, float value) const;
  // The same field from the subdomain's first cell.
  FieldView own_part(FieldView field) const {
    return field.from(view_.x.first_own_index, view_.y.first_own_index,
                      view_.first_own_layer - view_.lowest_layer);
  }

  // For messages: the cell of a thread that has reported a fault.
  std::string name_of(const std::array<Index, 3>& thread) const {
    const auto& [columns, rows, own_layers] = domain.grid.subdomain;
    return cell_name(domain.grid.is_turned, columns.begin + thread[0], rows.begin + thread[1],
                     own_layers.begin + thread[2]);
  }

  Domain& domain;
  Stream& stream;
  AxisWindow x, y;

 private:
  Range layers_;
  WindowView view_;
};

}  // namespace pretilt::device
