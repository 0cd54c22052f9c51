#pragma once

#include "cpu/fields.hpp"
#include "scheme/heated_gas.hpp"

namespace pretilt {

// The subdomain's gas while it gains and loses energy. A cell is its place in a plane of any field
// on the subdomain. Invalid values throw, on this rank alone.
class HeatedGas final : public GasOps {
 public:
  explicit HeatedGas(const CpuDomain& domain) : domain_(domain) {}

  // A step reads the host's arrays only here.
  void load(const Thermodynamics& thermodynamics, Field* copy) override;
  void prepare_to_heat() override;
  void heat(Terms added_energy) override;
  const Field& temperature() override { return own_temperature_; }

  // The same arrays, with the present state in place of the host's.
  GasArrays present(const GasArrays& arrays) const;
  // Where the host gives no density, that and the pressure are 0. Where it gives no pressure, this
  // is an upper bound.
  GasRows rows_of(const Strip& strip) const;

  // By cell, a lower bound on the thermal energy c_V T in erg/cm^3, which needs no equation of
  // state. Without a heat capacity, that is the pressure.
  auto min_thermal_energies(Index layer) const {
    // One formula serves both cases, since a branch keeps loops from being vectorised.
    const bool is_given = has_fixed_capacity();
    const float* const first = (is_given ? capacity_ : pressure_).plane(layer);
    const float* const second = is_given ? temperature_->plane(layer) : first;
    const float slope = is_given ? 1 : 0;
    return [=](Index cell) { return first[cell] * (1 - slope + slope * second[cell]); };
  }
  // So many may call the next two at once. A host's equation of state stays on the calling thread.
  int threads() const { return laws_.host.function != nullptr ? 1 : domain_.threads; }
  // c_V T itself.
  PerCell<double> thermal_energies(Index layer, Cells cells) const;
  // Without a fixed heat capacity: the factors by which further additions, in erg/cm^3, would
  // change the cells' temperatures.
  PerCell<double> temperature_ratios(Index layer, Cells cells,
                                     const PerCell<double>& additions) const;
  bool has_fixed_capacity() const { return laws_.heat_capacity != nullptr; }

 private:
  void keep_temperature_in(const Field& field);
  template <class Added, class Use>
  void evaluate(Index layer, Cells cells, const Added& added, const Use& use) const;
  PerCell<HeatedCell> ask_host(Index layer, Cells cells, const PerCell<double>& energies) const;
  template <class Work>
  void for_each_strip(const Work& work) const;

  const CpuDomain& domain_;
  Thermodynamics laws_;
  // The present state.
  const Planes* temperature_ = nullptr;  // the caller's copy, until the gas is to be heated
  CpuField own_temperature_;
  Planes pressure_, density_, capacity_;
  std::optional<HostArray> temperature_array_, pressure_array_, density_array_;
  // The host's energy. That of the built-in gas is only stored once the gas is to be heated.
  Planes start_energy_;
  // The energy added so far, and the host's T and P over those of the equation of state before any
  // was added. With a heat capacity there is no such equation, and the scales are the host's
  // values.
  Planes added_, temperature_scale_, pressure_scale_;
  // Whether prepare_to_heat has run since `load`. A step of one sweep skips it, so it asks the
  // equation of state about its stiff cells alone.
  bool is_prepared_ = false;
};

}  // namespace pretilt
