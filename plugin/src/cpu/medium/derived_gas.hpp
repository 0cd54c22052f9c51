#pragma once

#include <optional>

#include "backend/backend.hpp"
#include "cpu/kernels.hpp"

namespace pretilt {

class CpuDerivedGas final : public DerivedGasOps {
 public:
  // Starts a call, since which the host's values may have changed.
  void begin(int threads, const Kernels& kernels);

  IdealGasArrays of_ideal_gas(const IdealGas& law, const HostArray& density, const HostArray& other,
                              bool is_energy) override;
  RealGasArrays of_real_gas(const GasTable& table, const HostArray& density, const HostArray& other,
                            bool is_energy) override;
  const HostArray& missing_field(const GasLaw& law, const HostArray& temperature,
                                 const HostArray& known) override;

 private:
  int threads_ = 1;
  const Kernels* kernels_ = nullptr;
  Planes temperature_, pressure_, capacity_, energy_;
  Planes missing_;
  std::optional<HostArray> missing_array_;
};

}  // namespace pretilt
