#include "device/stepping/gas.hpp"

namespace pretilt::device {

void Gas::load(const Thermodynamics& thermodynamics, Field* copy) {
  Staging& staging = session_.staging;
  const auto& [temperature, pressure, density] = thermodynamics.gas;
  view_ = {staging.input(temperature),
           staging.input(pressure),
           staging.input(density),
           staging.input(thermodynamics.heat_capacity),
           staging.input(thermodynamics.energy),
           {},
           {},
           {},
           {},
           {}};
  if (thermodynamics.table != nullptr) view_.table = session_.tables.of(*thermodynamics.table);
  if (thermodynamics.built_in != nullptr) view_.law = session_.tables.of(*thermodynamics.built_in);
  if (copy != nullptr) fields_.load(*temperature, *copy, /*is_signed=*/false);
  session_.stream.launch(window_.own(), CheckGas{view_, session_.stream.fault()});
  if (!session_.stream.take_fault()) return;
  for (const HostArray* array :
       {temperature, thermodynamics.heat_capacity, pressure, density, thermodynamics.energy}) {
    if (array != nullptr)
      fields_.load(*array, FieldView{}, 1, /*is_signed=*/array == thermodynamics.energy);
  }
}

void Gas::prepare_to_heat() {
  fields_.allocate(temperature_, FieldOps::Extent::kCells);
  view_.heated_temperature = view_of(*temperature_);
  view_.heated_pressure = fields_.reserve(pressure_);
  view_.added = fields_.reserve(added_);
  heat({});
}

void Gas::heat(Terms added_energy) {
  session_.stream.launch(window_.own(), HeatGas{view_, combination_of(added_energy)});
}

}  // namespace pretilt::device
