#include "io/sky.hpp"

#include "base/angles.hpp"
#include "base/error.hpp"
#include "io/fourier.hpp"

namespace pretilt::io {
namespace {

constexpr double kMostPixels = 1 << 28;

// Stretches the plane by a factor along the view's azimuth. It is symmetric.
struct Stretch {
  double xx, xy, yy;

  Stretch(double phi, double factor) {
    const Direction along = direction_toward(0, phi);
    xx = 1 + (factor - 1) * along.x * along.x;
    xy = (factor - 1) * along.x * along.y;
    yy = 1 + (factor - 1) * along.y * along.y;
  }
};

// The mean of a periodic map, constant within its cells, over a rectangle given in cells.
double mean_over(const Map& map, double x, double y, double width, double height) {
  const auto overlaps = [](double centre, double size, const auto& visit) {
    const double low = centre - size / 2;
    for (auto cell = static_cast<Index>(std::floor(low)); static_cast<double>(cell) < low + size;
         ++cell) {
      const auto edge = static_cast<double>(cell);
      visit(cell, (std::min(edge + 1, low + size) - std::max(edge, low)) / size);
    }
  };
  double sum = 0;
  overlaps(y, height, [&](Index j, double share_y) {
    overlaps(x, width, [&](Index i, double share_x) {
      sum += share_x * share_y * map.values[wrap(j, map.ny) * map.nx + wrap(i, map.nx)];
    });
  });
  return sum;
}

}  // namespace

Map through_telescope(const Map& map, const ViewSpec& view) {
  const Stretch to_sky_waves(view.phi, 1 / view.mu);
  const double cutoff =  // cycles per cm
      100 * view.telescope->aperture / (1e-7 * view.nominal_wavelength() * kAstronomicalUnit);
  return filtered(map, [&](Index i, Index j) {
    const double x = cycles(i, map.nx) / (static_cast<double>(map.nx) * map.dx);
    const double y = cycles(j, map.ny) / (static_cast<double>(map.ny) * map.dy);
    const double f = std::min(std::hypot(to_sky_waves.xx * x + to_sky_waves.xy * y,
                                         to_sky_waves.xy * x + to_sky_waves.yy * y) /
                                  cutoff,
                              1.0);
    return 2 / kPi * (std::acos(f) - f * std::sqrt(1 - f * f));  // the overlap of two discs
  });
}

Map on_sky(const Map& map, const ViewSpec& view) {
  const Stretch to_sky(view.phi, view.mu);
  const Stretch to_box(view.phi, 1 / view.mu);
  const double pixel = view.telescope && view.telescope->pixel ? *view.telescope->pixel * kArcsecond
                                                               : std::min(map.dx, map.dy);
  const double width = static_cast<double>(map.nx) * map.dx;
  const double height = static_cast<double>(map.ny) * map.dy;
  const double columns = (to_sky.xx * width + std::abs(to_sky.xy) * height) / pixel;
  const double rows = (to_sky.yy * height + std::abs(to_sky.xy) * width) / pixel;
  if (!(std::max(columns, 1.0) * std::max(rows, 1.0) <= kMostPixels) ||
      std::max(columns, rows) < 0.5) {
    fail(PRETILT_ERROR_OPTIONS, "the sky image would be ", columns, " by ", rows,
         " pixels; the telescope's pixel size is in arcsec");
  }
  Map sky{std::max<Index>(std::lround(columns), 1),
          std::max<Index>(std::lround(rows), 1),
          pixel,
          pixel,
          {}};
  sky.values.resize(sky.nx * sky.ny);

  // An oblique pixel is a parallelogram on the box. Smaller rectangles approximate it.
  const int parts = to_box.xy == 0 ? 1 : 4;
  const double part_width = pixel / parts * std::hypot(to_box.xx, to_box.xy) / map.dx;
  const double part_height = pixel / parts * std::hypot(to_box.yy, to_box.xy) / map.dy;
  const auto from_centre = [&](Index i, int part, Index count) {
    return pixel * (static_cast<double>(i) + (part + 0.5) / parts - static_cast<double>(count) / 2);
  };
  for (Index at = 0; at < sky.nx * sky.ny; ++at) {
    double sum = 0;
    for (int part = 0; part < parts * parts; ++part) {
      const double x = from_centre(at % sky.nx, part % parts, sky.nx);
      const double y = from_centre(at / sky.nx, part / parts, sky.ny);
      sum +=
          mean_over(map, (width / 2 + to_box.xx * x + to_box.xy * y) / map.dx,
                    (height / 2 + to_box.xy * x + to_box.yy * y) / map.dy, part_width, part_height);
    }
    sky.values[at] = static_cast<float>(sum / (parts * parts));
  }
  return sky;
}

}  // namespace pretilt::io
