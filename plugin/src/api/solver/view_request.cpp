#include "api/solver/view_request.hpp"

#include <map>

#include "observe/images/emission_tables.hpp"
#include "support/base/limits.hpp"
#include "support/base/sized_struct.hpp"
#include "support/base/text.hpp"

namespace pretilt {
namespace {

constexpr std::size_t kMinViewSize = offsetof(pretilt_view, surface_height);
constexpr double kMaxSurfaceTau = 10;

void check_view(const pretilt_view& view, Index index) {
  const auto refuse = [&](const auto&... parts) {
    fail(PRETILT_ERROR_ARGUMENT, "view ", index, ": ", parts...);
  };
  if (const std::string fault = fault_in_view_wavelength(view.wavelength, view.response != nullptr);
      view.wavelength != 0 && !fault.empty()) {
    refuse("wavelength is ", view.wavelength, " nm; it must be ", fault,
           wavelength_hint(view.wavelength));
  }
  if (!(view.surface_tau >= 0 && view.surface_tau <= kMaxSurfaceTau)) {
    refuse("surface_tau is ", view.surface_tau, "; it must be from 0 to ", kMaxSurfaceTau);
  }
}

std::optional<MethodKind> method_of(const pretilt_view& view, Index index) {
  if (view.method == nullptr) return std::nullopt;
  const auto* const found = std::ranges::find(kMethodNames, view.method);
  if (found != kMethodNames.end()) return static_cast<MethodKind>(found - kMethodNames.begin());
  fail(PRETILT_ERROR_ARGUMENT, "view ", index, ": no method is called \"", excerpt(view.method),
       "\"", suggestion(view.method, {kMethodNames.begin(), kMethodNames.end()}));
}

ViewRequest read_view(pretilt_view view, Index index, const Call& call, Index rank) {
  if (view.response != nullptr && view.wavelength == 0) view.wavelength = limits::kDefaultThinWave;
  View geometry =
      checked_view({view.mu, view.phi, view.flags, view.height}, call.grid, concat("view ", index));
  check_view(view, index);
  if (view.surface_tau != 0) geometry.surface_tau = view.surface_tau;
  const bool gather = (view.flags & PRETILT_VIEW_GATHER) != 0;
  const auto map = [&](const pretilt_array* array, const char* name) -> std::optional<HostArray> {
    if (array == nullptr || (gather && rank != 0)) return std::nullopt;
    return output_maps(array, call.grid, gather, 1, concat(name, " of view ", index));
  };
  const std::optional<MethodKind> method = method_of(view, index);
  ViewRequest request{
      geometry,
      view.wavelength == 0 ? view.band : 0,
      view.wavelength,
      method.value_or(call.options.method),
      gather,
      (view.flags & PRETILT_VIEW_SAME_GAS) != 0,
      map(view.intensity, "intensity"),
      map(view.surface_height, "surface height"),
      view.response == nullptr ? std::nullopt : std::optional(Response(view.response))};
  if (!request.is_of_plasma()) return request;
  request.method = method.value_or(MethodKind::kPretilt);
  if (request.method == MethodKind::kPretilt) return request;
  fail(PRETILT_ERROR_UNSUPPORTED, "view ", index,
       ": only the method \"pretilt\" makes optically thin emission and millimetre waves");
}

void add_to(Fingerprint& fingerprint, const ViewRequest& request) {
  const View& view = request.view;
  fingerprint.add({view.direction.x, view.direction.y, view.direction.mu, view.height,
                   view.surface_tau, request.wavelength, 1.0 * request.band,
                   request.gather ? 1.0 : 0.0, request.same_gas ? 1.0 : 0.0,
                   static_cast<double>(request.method)});
  if (request.response)
    fingerprint.add(request.response->rows().places).add(request.response->rows().responses);
}

}  // namespace

View checked_view(const ViewGeometry& geometry, const Grid& grid, const std::string& name) {
  const auto refuse = [&](const auto&... parts) {
    fail(PRETILT_ERROR_ARGUMENT, name, ": ", parts...);
  };
  if (!(geometry.mu >= limits::kLowestViewMu && geometry.mu <= 1)) {
    refuse("mu is ", geometry.mu, "; it must be from ", limits::kLowestViewMu, " to 1");
  }
  if (!std::isfinite(geometry.phi)) refuse("phi is ", geometry.phi);
  if ((geometry.flags & ~(PRETILT_VIEW_AT_HEIGHT | PRETILT_VIEW_GATHER | PRETILT_VIEW_SAME_GAS)) !=
      0) {
    refuse("flags is ", geometry.flags, ", which has bits that this release does not know");
  }
  const double height =
      (geometry.flags & PRETILT_VIEW_AT_HEIGHT) != 0 ? geometry.height : grid.faces.back();
  if ((geometry.flags & PRETILT_VIEW_AT_HEIGHT) != 0 && !(std::abs(height) < 1e30))
    refuse("height is ", height);
  return {direction_toward(geometry.mu, azimuth_in(grid, geometry.phi)), height, 1};
}

HostArray output_maps(const pretilt_array* array, const Grid& grid, bool gather, Index count,
                      const std::string& name) {
  const Range layers{0, count};
  Box cells = gather ? Box{{0, grid.nx}, {0, grid.ny}, layers}
                     : Box{grid.subdomain.x, grid.subdomain.y, layers};
  if (grid.is_turned) std::swap(cells.x, cells.y);
  return HostArray(array, cells, name, /*is_output=*/true).as_solved_on(grid);
}

ObserveSettings observe_settings(const Call& call) {
  return {call.transfer_settings(),
          {call.options.scattering_tolerance, call.options.max_sweeps},
          call.progress};
}

EmissionModel built_in_emission(double wavelength, const Call& call, Opacities& opacities) {
  const OpacityTable& table = opacities.built_in(wavelength, call.bindings, call.options);
  return continuum_emission(opacities.continuum(), table, wavelength);
}

ObservedBand observed_band(BandChoice choice, const Call& call, Opacities& opacities) {
  const BandSource source = opacities.scattering_source_of(choice, call.bindings, call.options);
  if (source.may_scatter()) require_known_sides(call.grid, "scattering");
  if (choice.wavelength == 0) return {choice.name(), source, choice.band};
  return {choice.name(), source, -1,
          GasInputs{source.gas, source.table->fields, call.options.transition_region},
          built_in_emission(choice.wavelength, call, opacities)};
}

ImageRequest image_request(const pretilt_view* views, Index count, const Call& call,
                           Opacities& opacities, Index rank, Fingerprint& fingerprint) {
  if (count < 1 || count > limits::kViews) {
    fail(PRETILT_ERROR_ARGUMENT, "count is ", count, "; it must be from 1 to ", limits::kViews);
  }
  // The host's structs may have another size than ours.
  const std::size_t stride = declared_size(views, "pretilt_view", kMinViewSize);
  ImageRequest request{observe_settings(call), {}, call.revision};
  std::map<BandChoice, std::vector<Index>> views_by_band;
  for (Index i = 0; i < count; ++i) {
    const auto* next =
        reinterpret_cast<const pretilt_view*>(reinterpret_cast<const char*>(views) + i * stride);
    const ViewRequest& view = request.views.emplace_back(
        read_view(read_struct(next, "pretilt_view", stride), i, call, rank));
    add_to(fingerprint, view);
    if (!view.is_of_plasma()) views_by_band[{view.band, view.wavelength}].push_back(i);
  }
  for (auto& [choice, numbers] : views_by_band)
    request.bands.push_back({observed_band(choice, call, opacities), std::move(numbers)});
  if (std::ranges::any_of(request.views, &ViewRequest::is_of_plasma)) {
    // The corona is what these views are for, so the option "transition_region" does not cut it
    // out.
    request.plasma = {.gas = opacities.with_density(call.bindings),
                      .fields = {},
                      .electrons = call.bindings.find(PRETILT_ELECTRON_DENSITY)};
    request.plasma_tables = &opacities.by_density();
  }
  return request;
}

}  // namespace pretilt
