#include "products/observe/observe.hpp"

#include "instruments/sky.hpp"
#include "support/base/json.hpp"

namespace pretilt::io {
namespace {

void compute(const SolverRef& solver, std::vector<ViewImage>& images, double surface_tau) {
  std::vector<pretilt_array> maps;
  std::vector<pretilt_view> views;
  maps.reserve(2 * images.size());
  for (ViewImage& image : images) {
    const auto array = [&](Map& map) {
      return &maps.emplace_back(packed_array(map.values.data(), map.nx, map.ny));
    };
    const ViewSpec& view = image.view;
    views.push_back({sizeof(pretilt_view), view.mu, view.phi, view.band,
                     PRETILT_VIEW_AT_HEIGHT | PRETILT_VIEW_GATHER, view.wavelength,
                     array(image.intensity), array(image.surface_height), surface_tau,
                     *view.reference_height, view.method.c_str(),
                     view.response.empty() ? nullptr : view.response.c_str()});
  }
  solver.call(pretilt_compute_images, views.data(), std::ssize(views));
}

void count_layers_above(const pretilt_grid& grid, ViewImage& image) {
  const double top = grid.z[grid.nz - 1];
  const double surface = std::min(image.surface_height.mean(), top);
  for (Index k = grid.nz - 1; k > 0 && grid.z[k] > surface; --k) {
    image.layers_above += std::min((grid.z[k] - surface) / (grid.z[k] - grid.z[k - 1]), 1.0);
  }
  image.layer_height =
      image.layers_above > 0 ? (top - std::max(surface, grid.z[0])) / image.layers_above : grid.dz;
}

}  // namespace

Map blank_map(const SolverRef& solver) {
  const pretilt_grid grid = solver.grid();
  const Json sides = Json::parse(solver.text("sides"));
  const auto side = [&](const char* axis) {
    return sides[axis] == "mirror"   ? Side::kMirror
           : sides[axis] == "vacuum" ? Side::kVacuum
                                     : Side::kPeriodic;
  };
  Map map{grid.nx,
          grid.ny,
          grid.dx,
          grid.dy,
          {},
          sides["x"] == "open",
          sides["y"] == "open",
          {side("x"), side("y")}};
  if (solver.is_first_rank()) map.values.resize(grid.nx * grid.ny);
  return map;
}

std::vector<ViewImage> observe(const SolverRef& solver, const std::vector<ViewSpec>& views,
                               double surface_tau) {
  std::vector<ViewImage> images;
  solver.together([&] {
    const pretilt_grid grid = solver.grid();
    const Map blank = blank_map(solver);
    const Json own_method = Json::parse(solver.text("options/method"));
    for (ViewSpec view : views) {
      if (view.method.empty()) view.method = own_method.is_null() ? "pretilt" : own_method;
      view.reference_height = view.reference_height.value_or(grid.z_faces[grid.nz]);
      images.push_back({view, blank, blank});
    }
  });
  compute(solver, images, surface_tau);
  solver.on_first_rank([&] {
    for (ViewImage& image : images) {
      count_layers_above(solver.grid(), image);
      const ViewSpec& view = image.view;
      image.intensity = as_observed(image.intensity, view);
      if (view.on_sky) image.surface_height = on_sky(image.surface_height, view);
    }
  });
  return images;
}

}  // namespace pretilt::io
