#pragma once

#include "backend/inputs.hpp"
#include "cpu/medium/log_planes.hpp"

namespace pretilt {

// One band's extinction and source function in the cells, and the radiation that enters the box.
class Medium : public LogPlanes {
 public:
  explicit Medium(CpuDomain& domain)
      : LogPlanes(domain, domain.with_halo()),
        bottom_intensity(domain.map_with_halo(0)),
        top_intensity(domain.map_with_halo(domain.grid.nz - 1)) {}

  // These two are collective, and come once the subdomain's own cells are filled.
  void fetch_neighbours() {
    fetch(domain_.stencil_halo(domain_.layers_around(domain_.split.z.parts, kFitTaps / 2)));
  }
  void find_extremes() {
    note_all_extremes();
    reduce_extremes();
  }

  void note_all_extremes() {
    domain_.for_each_strip(domain_.grid.subdomain.z,
                           [this](const Strip& strip) { note_extremes(strip, strip.layer); });
  }
  // For those that a survey has found.
  Extremes& extremes_to_set() { return extremes_; }

  double source_unit = 1;  // cgs

  // The intensities that enter the box, held with its lowest and highest layer.
  Planes bottom_intensity, top_intensity;
  bool has_bottom_intensity = false;
  bool has_top_intensity = false;
  GivenFluxes given;

  // The rest lie on the subdomain, and are only there when they are needed.
  Planes epsilon;  // the fraction of the extinction that absorbs
  // The derivatives of ln S, ln chi and ln(epsilon chi) by ln T, at fixed density. The last is only
  // filled if a table says what absorbs.
  Planes source_derivative, extinction_derivative, absorption_derivative;
  bool has_absorption_derivative = false;
};

}  // namespace pretilt
