// The host's gas, velocity and field in this rank's subdomain, as the fields of a GasSample.
#pragma once

#include "cpu/medium/gas_reader.hpp"
#include "observe/kernels.hpp"

namespace pretilt {

// The logs of the gas lie within this of 0. The lower end stands for zero.
constexpr float kGasLogRange = 120;

// Arrays that are not bound are null, and count as zero.
struct GasInputs {
  GasArrays gas;
  std::optional<GasFields> fields;  // of the continuum's tables; without them it is taken as plasma
  std::optional<TransitionRegion> transition_region{};
  const Planes* log_scattering = nullptr;  // on the subdomain
  std::array<const HostArray*, 3> velocity{}, magnetic{};
  const HostArray* turbulence = nullptr;
  const HostArray* electrons = nullptr;

  GasInputs without_flow() const { return {gas, fields, transition_region, log_scattering}; }
  // With only this component of the velocity and of the magnetic field.
  GasInputs with_component(int axis) const;
  // The other fields are zero throughout.
  std::vector<GasSample::Field> fields_on_rays() const;
  // Throws for the first value that is not valid. Only a plasma's gas is checked.
  void check(const CpuDomain& domain) const;
};

// Fills `cells`, which covers some layers of the subdomain.
void read_gas_field(const CpuDomain& domain, const GasInputs& inputs, const Direction& toward,
                    double phi, GasSample::Field field, const Planes& cells);

}  // namespace pretilt
