#include "api/solver/solver.hpp"

namespace pretilt {

void Solver::inspect() {
  inspection_.reset();
  inspect::Atmosphere atmosphere;
  agree_on_request([&](Fingerprint& request) {
    request.add(std::string_view("inspect"));
    const BandSource source = opacities_.source_to_inspect(bindings_, options_);
    atmosphere = {.temperature = source.gas.temperature,
                  .pressure = source.gas.pressure,
                  .density = source.gas.density,
                  .gas_law = source.table == nullptr ? nullptr : opacities_.gas_law(bindings_),
                  .table = source.table,
                  .band = source.band,
                  .cut = options_.transition_region,
                  .extinction = source.extinction,
                  .source = source.source,
                  .is_lit_from_below = source.bottom_intensity != nullptr};
  });
  inspection_ = inspect::inspect_atmosphere(atmosphere, grid(), options_, team_);
}

}  // namespace pretilt
