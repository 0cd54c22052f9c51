#include "device/domain/window.hpp"

#include <limits>

namespace pretilt::device {

// A wider halo takes more memory, and a narrower one more messages.
AxisWindow::AxisWindow(const AxisSplit& split)
    : split_(split),
      axis_(split.repeated()),
      max_drift_(
          std::clamp<Index>(std::ranges::min(split.parts, {}, &Range::size).size() / 16, 2, 32)) {
  std::vector<int> index_of_cell(axis_.cells);
  for (const Range cells : cells_near(split.mine, reach())) {
    for (Index cell = cells.begin; cell < cells.end; ++cell) {
      index_of_cell[cell] = static_cast<int>(cell_at_.size());
      cell_at_.push_back(static_cast<int>(cell));
    }
  }
  for (Index at = -AxisView::kMargin; at < 2 * axis_.period() + AxisView::kMargin; ++at) {
    const Index cell = axis_.cell_seen_at(at);
    index_at_.push_back(cell < axis_.cells ? index_of_cell[cell] : static_cast<int>(cells()));
  }
}

std::vector<Range> AxisWindow::rays_of(Index part, bool with_images) const {
  Range own = split_.parts[part];
  if (part + 1 == split_.count()) own.end = axis_.rays();
  if (!with_images || !holds_images()) return {own};
  return {own, {axis_.period() - own.end, axis_.period() - own.begin}};
}

std::vector<Range> AxisWindow::cells_near(Index part, Index distance) const {
  std::vector<Range> seen;
  axis_.for_each_image(rays_of(part, false)[0].widened(distance), {0, axis_.cells},
                       [&](Range, Range cells, bool) { seen.push_back(cells); });
  std::ranges::sort(seen, {}, &Range::begin);
  std::vector<Range> joined;
  for (const Range cells : seen) {
    if (joined.empty() || cells.begin > joined.back().end) joined.push_back(cells);
    joined.back() = hull(joined.back(), cells);
  }
  return joined;
}

AxisView AxisWindow::view(Stream& stream) {
  const std::vector<Range> rays = rays_of(split_.mine, /*with_images=*/true);
  const auto narrow = [](Index value) { return static_cast<int>(value); };
  return {indices_on_device_.of(stream, index_at_) + AxisView::kMargin,
          cells_on_device_.of(stream, cell_at_),
          narrow(axis_.cells),
          narrow(axis_.period()),
          axis_.side,
          narrow(rays[0].begin),
          narrow(indices_of(rays[0]).begin),
          narrow(rays[0].size()),
          narrow(rays.back().begin)};
}

Window::Window(Domain& domain, Stream& stream)
    : domain(domain),
      stream(stream),
      x(domain.split.x),
      y(domain.split.y),
      layers_(domain.with_halo().z),
      view_{x.view(stream),
            y.view(stream),
            static_cast<int>(x.size()),
            x.size() * y.size(),
            static_cast<int>(layers_.begin),
            static_cast<int>(domain.grid.subdomain.z.begin),
            static_cast<int>(domain.grid.nz)} {
  // Kernels count the cells of a layer, and of its mirror images, in an int.
  if (4 * view_.plane > std::numeric_limits<int>::max())
    fail(PRETILT_ERROR_UNSUPPORTED, "a layer of ", view_.plane,
         " cells is too large for one device");
  // The fluxes' sums run over three maps.
  stream.reserve_tallies(all(layers_.size()));
  stream.reserve_tallies(extent_of(
      {{0, std::max(x.size(), x.slots(true))}, {0, std::max(y.size(), y.slots(true))}, {0, 3}}));
}

void Window::allocate(WindowField& field, float value) const {
  if (!field.memory.reserve(stream, kFloatBytes * view_.plane * layers_.size())) return;
  field.view = {field.floats(), view_.pitch, view_.plane};
  stream.launch(all(layers_.size()), AssignField{field.view, {}, value});
}

void Window::allocate(WindowField& field, Pair values) const {
  if (!field.memory.reserve(stream, Index{sizeof(Pair)} * view_.plane * layers_.size())) return;
  field.view = {field.floats(), Index{2} * view_.pitch, 2 * view_.plane, 2};
  stream.launch(all(layers_.size()), AssignField{field.view, {}, values.first});
  stream.launch(all(layers_.size()), AssignField{field.second(), {}, values.second});
}

void Window::allocate_map(WindowField& field) const {
  if (!field.memory.reserve(stream, kFloatBytes * view_.plane)) return;
  field.view = {field.floats(), view_.pitch, 0};
  stream.launch(all(), AssignField{field.view, {}});
}

void Window::fill(const WindowField& field, float value) const {
  stream.launch(columns(field.view.plane == 0 ? 1 : layers_.size()),
                AssignField{field.view, {}, value});
}

}  // namespace pretilt::device
