
#include <cmath>

#include "instruments/sky.hpp"
#include "products/observe/observe.hpp"
#include "products/options/output_options.hpp"
#include "support/base/limits.hpp"
#include "support/base/sized_struct.hpp"

namespace pretilt::io {
namespace {

ViewSpec view_of_map(const char* text) {
  const Json json = parse_json(&required(text, "view"), "the view");
  const Setting setting(json, "view");
  setting.allow_keys({"mu", "phi", "wavelength", "plane", "distance", "telescope"});
  ViewSpec view;
  view.mu = setting.at("mu").number(limits::kLowestViewMu, 1);
  setting.read("phi", view.phi, &Setting::number, -1e9, 1e9);
  read_optics(setting, view);
  if (setting.find("wavelength") || view.aperture() > 0) {
    view.wavelength = setting.at("wavelength").number(0.1, 1e9);
  }
  return view;
}

}  // namespace

Map checked_map(const pretilt_map* given) {
  const pretilt_map input = read_struct(given, "pretilt_map", sizeof(pretilt_map));
  if (std::min(input.nx, input.ny) < 1 || std::max(input.nx, input.ny) > limits::kCellsPerAxis ||
      !(input.dx > 0 && input.dy > 0 && std::isfinite(input.dx + input.dy))) {
    fail(PRETILT_ERROR_ARGUMENT, "the map has ", input.nx, " by ", input.ny, " pixels of ",
         input.dx, " by ", input.dy, " cm");
  }
  const float* const values = &required(input.values, "the map's values");
  const bool is_cut_out = input.open_x != 0 || input.open_y != 0;
  for (Index at = 0; at < input.nx * input.ny; ++at) {
    if (std::isfinite(values[at]) || (is_cut_out && std::isnan(values[at]))) continue;
    fail(PRETILT_ERROR_ARGUMENT, "the map is ", values[at], " at x = ", at % input.nx,
         ", y = ", at / input.nx, "; only a map with an open side may have NaN");
  }
  Map map{input.nx, input.ny, input.dx, input.dy, {values, values + input.nx * input.ny}};
  map.open_x = input.open_x != 0;
  map.open_y = input.open_y != 0;
  return map;
}

void observe_map(const char* view, const pretilt_map* sharp, pretilt_map* seen) {
  const ViewSpec spec = view_of_map(view);
  const Map map = checked_map(sharp);
  const pretilt_map target = read_struct(seen, "pretilt_map", sizeof(pretilt_map));
  const bool fills = target.values != nullptr;
  const Map result = fills ? as_observed(map, spec) : spec.on_sky ? on_sky(map, spec) : map;
  if (fills && (target.nx != result.nx || target.ny != result.ny)) {
    fail(PRETILT_ERROR_ARGUMENT, "the result has ", result.nx, " by ", result.ny,
         " pixels, and not ", target.nx, " by ", target.ny);
  }
  if (fills) std::copy(result.values.begin(), result.values.end(), target.values);
  seen->nx = result.nx;
  seen->ny = result.ny;
  seen->dx = result.dx;
  seen->dy = result.dy;
}

}  // namespace pretilt::io
