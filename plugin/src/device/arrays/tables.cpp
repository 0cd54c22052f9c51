#include "device/arrays/tables.hpp"

namespace pretilt::device {

void Tables::begin() {
  std::erase_if(copies_, [](const auto& entry) { return entry.second.on_device == nullptr; });
  for (auto& [address, copy] : copies_) copy.on_device = nullptr;
}

template <class T>
const T* Tables::copy_of(const T* values, Index count) {
  Copy& copy = copies_[values];
  if (copy.on_device == nullptr) copy.on_device = copy.values.of(stream_, std::span(values, count));
  return static_cast<const T*>(copy.on_device);
}

AxisMap Tables::of(AxisMap axis) {
  axis.hinges = {copy_of(axis.hinges.data(), std::ssize(axis.hinges)), axis.hinges.size()};
  return axis;
}

BandTable Tables::of(const OpacityTable& table, const TableBand& band) {
  return {copy_of(band.log_opacity.data(), std::ssize(band.log_opacity)),
          copy_of(band.log_source.data(), std::ssize(band.log_source)), table.temperature.size(),
          table.second.size()};
}

GasNodes Tables::of(const GasTable& table) {
  GasNodes nodes = table.nodes();
  for (const float** values : {&nodes.log_temperature, &nodes.log_pressure_ratio})
    *values = copy_of(*values, nodes.density.nodes * nodes.energy.nodes);
  nodes.entropy = nullptr;
  return nodes;
}

GasLawNodes Tables::of(const GasLaw& law) {
  GasLawNodes nodes = law.nodes();
  for (const double** values : {&nodes.gas_constants, &nodes.energies})
    *values = copy_of(*values, nodes.temperatures.nodes * nodes.known_values.nodes);
  return nodes;
}

}  // namespace pretilt::device
