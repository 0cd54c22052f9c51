#include "device/arrays/derived_gas.hpp"

#include "backend/gas_checks.hpp"
#include "support/base/limits.hpp"

namespace pretilt::device {
namespace {

pretilt_array array_of(FieldView field) {
  const ArrayView view = ArrayView::of(field);
  return {sizeof(pretilt_array),
          view.first,
          PRETILT_FLOAT32 + PRETILT_DEVICE,
          view.stride_x,
          view.stride_y,
          view.stride_z,
          1};
}

}  // namespace

FieldView DerivedGas::field(Memory& memory, const Box& cells) {
  memory.reserve(stream_, cells.cells() * kFloatBytes);
  return packed_view(memory.as<float>(), extent_of(cells));
}

void DerivedGas::check_values(const HostArray& first, const HostArray& second,
                              double lowest_second) {
  staging_.on_host(first).check_values(limits::kLargestGasValue);
  staging_.on_host(second).check_values(limits::kLargestGasValue, lowest_second);
}

DerivedGasOps::IdealGasArrays DerivedGas::of_ideal_gas(const IdealGas& law,
                                                       const HostArray& density,
                                                       const HostArray& other, bool is_energy) {
  const Box& box = density.cells();
  const DeriveIdealGas kernel{staging_.input(&density),
                              staging_.input(&other),
                              IdealGasFactors::of(law.gamma, law.molecular_weight, is_energy),
                              field(fields_[0], box),
                              field(fields_[1], box),
                              field(fields_[2], box),
                              stream_.fault()};
  stream_.launch(extent_of(box), kernel);
  if (stream_.take_fault()) check_values(density, other);
  return {array_of(kernel.temperature), array_of(kernel.pressure), array_of(kernel.capacity)};
}

DerivedGasOps::RealGasArrays DerivedGas::of_real_gas(const GasTable& table,
                                                     const HostArray& density,
                                                     const HostArray& other, bool is_energy) {
  const Box& box = density.cells();
  const DeriveRealGas kernel{
      staging_.input(&density), staging_.input(&other), is_energy,
      tables_.of(table),        field(fields_[0], box), field(fields_[1], box),
      field(fields_[2], box),   stream_.fault()};
  stream_.launch(extent_of(box), kernel);
  if (const auto fault = stream_.take_fault()) {
    check_values(density, other, -limits::kLargestGasValue);
    const auto [i, j, n] = *fault;
    refuse_gas_off_table(table, staging_.on_host(density), staging_.on_host(other), box.x.begin + i,
                         box.y.begin + j, box.z.begin + n);
  }
  return {array_of(kernel.energy), array_of(kernel.temperature), array_of(kernel.pressure)};
}

const HostArray& DerivedGas::missing_field(const GasLaw& law, const HostArray& temperature,
                                           const HostArray& known) {
  if (missing_array_) return *missing_array_;
  const Box& box = temperature.cells();
  const DeriveMissingField kernel{staging_.input(&temperature), staging_.input(&known),
                                  tables_.of(law), field(missing_, box), stream_.fault()};
  stream_.launch(extent_of(box), kernel);
  if (stream_.take_fault()) check_values(temperature, known);
  const pretilt_array array = array_of(kernel.missing);
  return missing_array_.emplace(&array, box, law.name_of_other(), /*is_output=*/false,
                                /*is_signed=*/false, HostArray::Place::kHostOrDevice);
}

}  // namespace pretilt::device
