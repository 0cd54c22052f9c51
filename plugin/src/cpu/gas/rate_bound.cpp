#include "cpu/gas/rate_bound.hpp"

#include <cmath>
#include <limits>

#include "scheme/relaxation/bound.hpp"
#include "scheme/relaxation/rates.hpp"

namespace pretilt {
namespace {

constexpr auto kUnweighted = [](Index) { return [](Index) { return 1.0; }; };

}  // namespace

void RateBound::allocate() {
  const Box& box = domain_.grid.subdomain;
  for (Planes* planes : {&response_, &extinction_, &by_heating_, &weight_, &fade_})
    planes->allocate(box);
  has_weights_.resize(box.z.size());
  maxima_.resize(box.z.size());
}

void RateBound::add_band(const Medium& medium, const std::vector<BoundRules>& rules,
                         const Scatterers* scatterers) {
  const Box& box = domain_.grid.subdomain;
  if (totals_.bands == 0) std::ranges::fill(has_weights_, false);
  const auto has_weights = [&](Index n) {
    return has_weights_[n] != 0 || rules[n].ray_weight > 0 || scatterers != nullptr;
  };
  const auto unit = static_cast<float>(4 * kPi * medium.source_unit / domain_.grid.unit());
  domain_.for_each_strip(box.z, [&](const Strip& strip) {
    const Index n = strip.layer - box.z.begin;
    const auto rows = [&](const Planes& planes) {
      return planes.at(box.x.begin, strip.rows.begin, strip.layer);
    };
    BoundRows::Scattering scattering{};
    if (scatterers != nullptr) {
      scattering = {rows(medium.epsilon), rows(scatterers->mean_extinction),
                    rows(scatterers->planck),
                    rows(medium.has_absorption_derivative ? medium.absorption_derivative
                                                          : medium.extinction_derivative)};
    }
    domain_.kernels->cells.add_to_bound(
        medium.patch(strip.rows, strip.layer), rules[n],
        {rows(medium.source_derivative), rows(medium.extinction_derivative), rows(totals_.heating),
         rows(response_), rows(by_heating_), rows(weight_), rows(fade_), rows(extinction_),
         response_.pitch(), scattering, unit, totals_.bands == 0, has_weights_[n] != 0,
         has_weights(n)});
  });
  for (Index n = 0; n < box.z.size(); ++n) has_weights_[n] = has_weights(n) ? 1 : 0;
}

void RateBound::finish() {
  const Box& box = domain_.grid.subdomain;
  parallel_for(domain_.threads, box.z, [&](Index k) {
    float* const response = response_.plane(k);
    const float *by_heating = by_heating_.plane(k), *weight = weight_.plane(k);
    const float *fade = fade_.plane(k), *heating = totals_.heating.plane(k);
    const auto min_energy = gas_.min_thermal_energies(k);
    float greatest = 0;
    const auto finish_layer = [&](const auto& of_heating) {
      for (Index row = 0; row < row_values(response_); row += response_.pitch()) {
#pragma omp simd reduction(max : greatest)
        for (Index i = row; i < row + box.x.size(); ++i) {
          response[i] = total_response(response[i], of_heating(i), heating[i]);
          greatest =
              max(response[i] / (min_energy(i) + std::numeric_limits<float>::min()), greatest);
        }
      }
    };
    if (has_weights_[k - box.z.begin] != 0) {
      finish_layer([=](Index i) {
        return by_heating[i] - weight[i] * heating[i] + fade[i] * std::abs(heating[i]);
      });
    } else {
      finish_layer([](Index) { return 0.0F; });
    }
    maxima_[k - box.z.begin] = {greatest, k};
  });
  std::ranges::sort(maxima_, std::greater());
}

// An equation of state is costly, so it is asked only about cells that could be so fast.
template <class Weights, class Visit>
void RateBound::visit_rates(const double& least, const Weights& weights, const Visit& visit) {
  for (const auto& [bound, k] : maxima_) {
    if (bound <= least) break;
    const float* const response = response_.plane(k);
    const auto min_energy = gas_.min_thermal_energies(k);
    const auto weight = weights(k);
    const auto excess = [=, rate = least](Index cell) {
      return weight(cell) * response[cell] - rate * min_energy(cell);
    };
    for_batches_where_positive(response_, response_.box().y, excess, [&, k = k](Cells cells) {
      const PerCell<double> energies = gas_.thermal_energies(k, cells);
      for (Index i = 0; const Index cell : cells)
        visit(k, cell, weight(cell) * response[cell] / energies[i++]);
    });
  }
}

double RateBound::max_rate(double known, bool damps_thin_gas) {
  const auto weights = [&](Index k) {
    return [=, thickest = extinction_.plane(k),
            wave_number = highest_wave_number(domain_.grid, k)](Index cell) {
      return damps_thin_gas ? undamped_fraction(thickest[cell], wave_number) : 1.0;
    };
  };
  visit_rates(known, weights, [&](Index, Index, double rate) { known = std::max(known, rate); });
  return known;
}

void RateBound::find_rates(Field& rates) {
  const Planes& result = planes_of(rates);
  assign_planes(domain_.threads, result, {});
  visit_rates(0, kUnweighted, [&](Index k, Index cell, double rate) {
    result.plane(k)[cell] = static_cast<float>(rate);
  });
}

void RateBound::damp_fast_cells(double allowed_rate, const Field& other_heating) {
  const Grid& grid = domain_.grid;
  const Index pitch = response_.pitch();
  visit_rates(allowed_rate, kUnweighted, [&](Index k, Index cell, double rate) {
    float& heating = totals_.heating.plane(k)[cell];
    const double excess = (heating + planes_of(other_heating).plane(k)[cell]) *
                          std::max(1 - allowed_rate / rate, 0.0);
    heating -= static_cast<float>(excess);
    *totals_.top_flux.at(grid.subdomain.x.begin + cell % pitch,
                         grid.subdomain.y.begin + cell / pitch, grid.nz - 1) +=
        static_cast<float>(excess * grid.thickness(k));
  });
}

void RateBound::make_perturbation(Field& energy, Field& thermal_energy) {
  for (Field* field : {&energy, &thermal_energy})
    assign_planes(domain_.threads, planes_of(*field), {});
  visit_rates(0, kUnweighted, [&](Index k, Index cell, double rate) {
    const double whole = response_.plane(k)[cell] / rate;
    planes_of(thermal_energy).plane(k)[cell] = static_cast<float>(whole);
    const Grid& grid = domain_.grid;
    const Index x = grid.subdomain.x.begin + cell % response_.pitch();
    const Index y = grid.subdomain.y.begin + cell / response_.pitch();
    planes_of(energy).plane(k)[cell] =
        static_cast<float>(perturbation(whole, rate, (k * grid.ny + y) * grid.nx + x));
  });
}

}  // namespace pretilt
