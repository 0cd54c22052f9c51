#include "device/stepping/rates.hpp"

#include "backend/gas_checks.hpp"
namespace pretilt::device {

void Rates::allocate() {
  const auto field = [this](int i) { return fields_.reserve(memory_[i]); };
  bound_ = {totals_.own_heating.view, field(0), field(1), field(2), field(3), field(4)};
}

RatesView Rates::view() const {
  return {gas_.view(), bound_, totals_.rules() + window_.domain.grid.subdomain.z.begin,
          stream_.fault()};
}

void Rates::check_heat() const {
  if (const auto fault = stream_.take_fault())
    refuse_gas_without_heat(static_cast<bool>(gas_.view().capacity), window_.name_of(*fault));
}

double Rates::max_rate(double known, bool damps_thin_gas) {
  const double found =
      stream_.tally(window_.own(), FindMaxRate{view(), known, damps_thin_gas}).maxima[0];
  check_heat();
  return std::max(found, known);
}

void Rates::find_rates(Field& rates) {
  stream_.launch(window_.own(), FindRates{view(), view_of(rates)});
  check_heat();
}

void Rates::damp_fast_cells(double allowed_rate, const Field& other_heating) {
  const Extent cells = window_.own();
  stream_.launch({cells.x, cells.y},
                 DampFastCells{view(), allowed_rate, view_of(other_heating),
                               window_.own_part(totals_.top_flux.view), cells.z});
  check_heat();
}

void Rates::make_perturbation(Field& energy, Field& thermal_energy) {
  const Grid& grid = window_.domain.grid;
  const auto& [x, y, z] = grid.subdomain;
  stream_.launch(window_.own(), MakePerturbation{view(), view_of(energy), view_of(thermal_energy),
                                                 (z.begin * grid.ny + y.begin) * grid.nx + x.begin,
                                                 grid.nx, grid.ny});
  check_heat();
}

}  // namespace pretilt::device
