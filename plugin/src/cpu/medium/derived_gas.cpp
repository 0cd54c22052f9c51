#include "cpu/medium/derived_gas.hpp"

#include <atomic>
#include <limits>

#include "support/base/constants.hpp"
#include "support/base/limits.hpp"
#include "support/base/parallel.hpp"

namespace pretilt {
namespace {

// The look-up has left such a cell without a temperature.
void refuse_cell_off_table(const GasTable& table, const HostArray& density, const HostArray& other,
                           const Planes& temperature) {
  density.check_values(limits::kLargestGasValue);
  other.check_values(limits::kLargestGasValue, -limits::kLargestGasValue);
  const Box& box = density.cells();
  for (Index z = box.z.begin; z < box.z.end; ++z) {
    for (Index y = box.y.begin; y < box.y.end; ++y) {
      for (Index x = box.x.begin; x < box.x.end; ++x) {
        if (*temperature.at(x, y, z) > 0 ||
            (density.value(x, y, z) == 0 && other.value(x, y, z) == 0))
          continue;
        fail(PRETILT_ERROR_DATA, "no gas has the density ", density.value(x, y, z), " and the ",
             other.name(), " ", other.value(x, y, z), " at ",
             cell_name(/*is_turned=*/false, x, y, z), "; ", table.coverage());
      }
    }
  }
}

}  // namespace

void CpuDerivedGas::begin(int threads, const Kernels& kernels) {
  threads_ = threads;
  kernels_ = &kernels;
  missing_array_.reset();
}

// P = rho k T / (mu m_u) = (gamma - 1) e.
DerivedGasOps::IdealGasArrays CpuDerivedGas::of_ideal_gas(const IdealGas& law,
                                                          const HostArray& density,
                                                          const HostArray& other, bool is_energy) {
  const Box box = density.cells();
  for (Planes* field : {&temperature_, &pressure_, &capacity_}) field->allocate(box);
  const auto to_pressure = static_cast<float>(is_energy ? law.gamma - 1 : 1);
  const double per_mass = cgs::kBoltzmann / (law.molecular_weight * cgs::kAtomicMass);
  const auto to_temperature = static_cast<float>(1 / per_mass);
  const auto to_capacity = static_cast<float>(per_mass / (law.gamma - 1));
  std::atomic<bool> suspect = false;
  parallel_for(threads_, box.y, [&](Index y) {
    for (const auto& [array, to] : {std::pair{&density, &capacity_}, {&other, &pressure_}}) {
      read_cells(kernels_->host, *array, {box.x, {y, y + 1}, box.z},
                 {to->at(box.x.begin, y, box.z.begin), to->pitch(), to->plane_size()});
    }
    int invalid = 0;
    for (Index k = box.z.begin; k < box.z.end; ++k) {
      float* const temperature = temperature_.at(box.x.begin, y, k);
      float* const pressure = pressure_.at(box.x.begin, y, k);
      float* const capacity = capacity_.at(box.x.begin, y, k);
#pragma omp simd reduction(| : invalid)
      for (Index i = 0; i < box.x.size(); ++i) {
        const float mass = capacity[i];
        invalid |= static_cast<int>(!(mass >= 0)) | static_cast<int>(!(pressure[i] >= 0));
        pressure[i] *= to_pressure;
        temperature[i] = to_temperature * pressure[i] / (mass + std::numeric_limits<float>::min());
        capacity[i] = to_capacity * mass;
      }
    }
    if (invalid != 0) suspect = true;
  });
  if (suspect) {
    for (const HostArray* field : {&density, &other}) field->check_values(limits::kLargestGasValue);
  }
  return {array_of(temperature_, box.z.begin), array_of(pressure_, box.z.begin),
          array_of(capacity_, box.z.begin)};
}

DerivedGasOps::RealGasArrays CpuDerivedGas::of_real_gas(const GasTable& table,
                                                        const HostArray& density,
                                                        const HostArray& other, bool is_energy) {
  const Box box = density.cells();
  for (Planes* field : {&energy_, &temperature_, &pressure_}) field->allocate(box);
  const GasNodes nodes = table.nodes();
  std::atomic<bool> invalid = false;
  parallel_for(threads_, box.y, [&](Index y) {
    const Index x = box.x.begin;
    for (const auto& [array, to] :
         {std::pair{&density, &temperature_}, {&other, is_energy ? &energy_ : &pressure_}}) {
      read_cells(kernels_->host, *array, {box.x, {y, y + 1}, box.z},
                 {to->at(x, y, box.z.begin), to->pitch(), to->plane_size()});
    }
    for (Index k = box.z.begin; k < box.z.end; ++k) {
      const RealGasRow row{energy_.at(x, y, k), temperature_.at(x, y, k), pressure_.at(x, y, k),
                           box.x.size()};
      if (!kernels_->table.look_up_gas(nodes, row, is_energy)) invalid = true;
    }
  });
  if (invalid) refuse_cell_off_table(table, density, other, temperature_);
  return {array_of(energy_, box.z.begin), array_of(temperature_, box.z.begin),
          array_of(pressure_, box.z.begin)};
}

const HostArray& CpuDerivedGas::missing_field(const GasLaw& law, const HostArray& temperature,
                                              const HostArray& known) {
  if (missing_array_) return *missing_array_;
  const Box& box = temperature.cells();
  missing_.allocate(box);
  std::atomic<bool> invalid = false;
  parallel_for(threads_, box.y, [&](Index y) {
    for (Index z = box.z.begin; z < box.z.end; ++z) {
      for (Index x = box.x.begin; x < box.x.end; ++x) {
        const double t = temperature.value(x, y, z);
        const double value = known.value(x, y, z);
        if (t >= 0 && t <= limits::kLargestGasValue && value >= 0 &&
            value <= limits::kLargestGasValue) {
          *missing_.at(x, y, z) = static_cast<float>(law.other(t, value));
        } else {
          invalid = true;
        }
      }
    }
  });
  if (invalid) {
    for (const HostArray* field : {&temperature, &known})
      field->check_values(limits::kLargestGasValue);
  }
  return missing_array_.emplace(as_host_array(
      missing_, law.known() == GasFields::kDensity ? "the pressure that the density gives"
                                                   : "the density that the pressure gives"));
}

}  // namespace pretilt
