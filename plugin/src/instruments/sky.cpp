#include "instruments/sky.hpp"

#include "instruments/fourier.hpp"
#include "support/base/angles.hpp"
#include "support/base/error.hpp"

namespace pretilt::io {
namespace {

constexpr double kMaxPixels = 1 << 28;

// The symmetric matrix that scales the plane by `factor` along the azimuth phi.
struct AzimuthalScaling {
  double xx, xy, yy;

  AzimuthalScaling(double phi, double factor) {
    const Direction along = direction_toward(0, phi);
    xx = 1 + (factor - 1) * along.x * along.x;
    xy = (factor - 1) * along.x * along.y;
    yy = 1 + (factor - 1) * along.y * along.y;
  }
};

// Beyond a mirror, the map is taken to go on as its mirror image. That is exact unless the view is
// inclined toward the mirror.
float value_at(const Map& map, Index i, Index j, float in_vacuum = NAN) {
  const bool beyond_x = !Range{0, map.nx}.contains(i);
  const bool beyond_y = !Range{0, map.ny}.contains(j);
  if ((beyond_x && map.sides.x == Side::kVacuum) || (beyond_y && map.sides.y == Side::kVacuum))
    return in_vacuum;
  if ((beyond_x && map.open_x) || (beyond_y && map.open_y)) return NAN;
  return map.values[RepeatedAxis{map.ny, map.sides.y}.cell_seen_at(j) * map.nx +
                    RepeatedAxis{map.nx, map.sides.x}.cell_seen_at(i)];
}

// The mean of a map, constant within its cells, over a rectangle given in cells.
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
  overlaps(y, height, [&](Index j, double fraction_y) {
    overlaps(x, width, [&](Index i, double fraction_x) {
      // An overlap with a NaN cell that is due only to rounding must not make the pixel NaN.
      const double value = value_at(map, i, j);
      if (!std::isnan(value) || fraction_x * fraction_y > 1e-6)
        sum += fraction_x * fraction_y * value;
    });
  });
  return sum;
}

Map periodic_through_telescope(const Map& map, const ViewSpec& view) {
  const AzimuthalScaling to_sky_frequencies(view.phi, 1 / view.mu);
  return filtered(map, [&](Index i, Index j) {
    // In cycles per arcsec.
    const double x = view.arcsecond() * cycles(i, map.nx) / (static_cast<double>(map.nx) * map.dx);
    const double y = view.arcsecond() * cycles(j, map.ny) / (static_cast<double>(map.ny) * map.dy);
    return view.telescope->transfer_function(to_sky_frequencies.xx * x + to_sky_frequencies.xy * y,
                                             to_sky_frequencies.xy * x + to_sky_frequencies.yy * y,
                                             view.nominal_wavelength());
  });
}

}  // namespace

// In a cut-out, the mean replaces unknown intensities. A pixel that gets more than 5 % of its
// signal from those is NaN.
Map through_telescope(const Map& map, const ViewSpec& view) {
  const Index copies_x = map.open_x || map.sides.x != Side::kPeriodic ? 2 : 1;
  const Index copies_y = map.open_y || map.sides.y != Side::kPeriodic ? 2 : 1;
  if (copies_x * copies_y == 1) return periodic_through_telescope(map, view);
  constexpr float kMaxUnknownFraction = 0.05F;
  const auto mean = static_cast<float>(map.mean());
  // Padding to twice the size keeps the convolution from wrapping round a side that is not
  // periodic.
  Map intensity{copies_x * map.nx, copies_y * map.ny, map.dx, map.dy, {}};
  Map unknown = intensity;
  for (Index at = 0; at < intensity.nx * intensity.ny; ++at) {
    const float value = value_at(map, at % intensity.nx, at / intensity.nx, /*in_vacuum=*/0);
    intensity.values.push_back(std::isnan(value) ? mean : value);
    unknown.values.push_back(std::isnan(value) ? 1 : 0);
  }
  intensity = periodic_through_telescope(intensity, view);
  unknown = periodic_through_telescope(unknown, view);
  Map result = map;
  for (Index at = 0; at < map.nx * map.ny; ++at) {
    const Index padded = at / map.nx * intensity.nx + at % map.nx;
    result.values[at] =
        unknown.values[padded] > kMaxUnknownFraction ? NAN : intensity.values[padded];
  }
  return result;
}

Map on_sky(const Map& map, const ViewSpec& view) {
  const AzimuthalScaling to_sky(view.phi, view.mu);
  const AzimuthalScaling to_box(view.phi, 1 / view.mu);
  const double pixel = view.telescope && view.telescope->pixel
                           ? *view.telescope->pixel * view.arcsecond()
                           : std::min(map.dx, map.dy);
  const double width = static_cast<double>(map.nx) * map.dx;
  const double height = static_cast<double>(map.ny) * map.dy;
  const double columns = (to_sky.xx * width + std::abs(to_sky.xy) * height) / pixel;
  const double rows = (to_sky.yy * height + std::abs(to_sky.xy) * width) / pixel;
  if (!(std::max(columns, 1.0) * std::max(rows, 1.0) <= kMaxPixels) ||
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

Map as_observed(const Map& map, const ViewSpec& view) {
  if (view.telescope) return on_sky(through_telescope(map, view), view);
  return view.on_sky ? on_sky(map, view) : map;
}

}  // namespace pretilt::io
