#pragma once

#include "backend/backend.hpp"
#include "device/arrays/staging.hpp"
#include "device/arrays/tables.hpp"

namespace pretilt::device {

class DerivedGas final : public DerivedGasOps {
 public:
  DerivedGas(Stream& stream, Staging& staging, Tables& tables)
      : stream_(stream), staging_(staging), tables_(tables) {}

  // Starts a call, since which the host's values may have changed.
  void begin() { missing_array_.reset(); }

  IdealGasArrays of_ideal_gas(const IdealGas& law, const HostArray& density, const HostArray& other,
                              bool is_energy) override;
  RealGasArrays of_real_gas(const GasTable& table, const HostArray& density, const HostArray& other,
                            bool is_energy) override;
  const HostArray& missing_field(const GasLaw& law, const HostArray& temperature,
                                 const HostArray& known) override;

 private:
  FieldView field(Memory& memory, const Box& cells);
  void check_values(const HostArray& first, const HostArray& second, double lowest_second = 0);

  Stream& stream_;
  Staging& staging_;
  Tables& tables_;
  std::array<Memory, 3> fields_;
  Memory missing_;
  std::optional<HostArray> missing_array_;
};

}  // namespace pretilt::device
