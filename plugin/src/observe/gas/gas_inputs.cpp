#include "observe/gas/gas_inputs.hpp"

#include <atomic>

#include "support/base/constants.hpp"
#include "support/base/limits.hpp"
#include "support/base/parallel.hpp"

namespace pretilt {
namespace {

// One part of the subdomain at a time, in rows on the stack.
class Rows {
 public:
  Rows(const CpuDomain& domain, const Box& part) : kernels_(domain.kernels->host), part_(part) {}

  void read(const HostArray& array, double factor) {
    kernels_.read(array.cells_of(part_, factor), part_.x.size(), part_.z.size(), slice());
  }
  void read_logs(const HostArray& array, double factor) {
    read(array, factor);
    kernels_.take_logs(slice(), part_.x.size(), part_.z.size(), 0, -kGasLogRange, kGasLogRange);
  }
  // Calls visit(our value, the same cell of `other`).
  template <class Visit>
  void with(Slice other, const Visit& visit) {
    for (Index k = 0; k < part_.z.size(); ++k) {
      const float* const ours = slice().data + k * slice().pitch;
      float* const theirs = other.data + k * other.pitch;
      for (Index i = 0; i < part_.x.size(); ++i) visit(ours[i], theirs[i]);
    }
  }
  Slice slice() { return {values_.data(), round_up(part_.x.size(), kPack)}; }

 private:
  const HostKernels& kernels_;
  Box part_;
  std::array<float, SliceParts::kMaxFloats + SliceParts::kMaxLayers * kPack> values_;
};

// Cells of the transition region and the corona become transparent, by a density of zero.
void cut_out(const CpuDomain& domain, const GasInputs& inputs, const Box& part, Slice log_density) {
  Rows hot(domain, part);
  Rows rare(domain, part);
  hot.read(*inputs.gas.temperature, 1);
  rare.read(*inputs.gas.pressure, 1);
  const auto temperature = static_cast<float>(inputs.transition_region->temperature);
  const auto pressure = static_cast<float>(inputs.transition_region->pressure);
  hot.with(rare.slice(), [&](float t, float& p) { p = t > temperature && p < pressure ? 1 : 0; });
  rare.with(log_density, [](float cut, float& log) { log = cut > 0 ? -kGasLogRange : log; });
}

// The axis onto which a field projects the velocity or the magnetic field.
std::array<double, 3> axis_of(GasSample::Field field, const Direction& toward, double phi) {
  const Direction horizontal = direction_toward(0, phi);
  const double mu = toward.mu;
  if (field == GasSample::kFieldQ)
    return {mu * horizontal.x, mu * horizontal.y, -std::sqrt(1 - mu * mu)};
  if (field == GasSample::kFieldAcross) return {-horizontal.y, horizontal.x, 0};
  const double scale = field == GasSample::kRedshift ? -1 / cgs::kLight : 1;
  return {scale * toward.x, scale * toward.y, scale * mu};
}

}  // namespace

std::vector<GasSample::Field> GasInputs::fields_on_rays() const {
  std::vector<GasSample::Field> all{GasSample::kLogTemperature};
  const auto add_if = [&](bool has, std::initializer_list<GasSample::Field> some) {
    if (has) all.insert(all.end(), some);
  };
  add_if(fields.has_value(), {GasSample::kLogSecond, GasSample::kLogDensity});
  add_if(!fields, {GasSample::kLogDensityTimesT});
  add_if(electrons != nullptr, {GasSample::kLogElectronsTimesT});
  add_if(log_scattering != nullptr, {GasSample::kLogScattering});
  add_if(velocity != decltype(velocity){}, {GasSample::kRedshift});
  add_if(turbulence != nullptr, {GasSample::kTurbulence});
  add_if(magnetic != decltype(magnetic){},
         {GasSample::kFieldQ, GasSample::kFieldAcross, GasSample::kFieldToObserver});
  return all;
}

GasInputs GasInputs::with_component(int axis) const {
  GasInputs part = *this;
  part.velocity = part.magnetic = {};
  part.velocity[axis] = velocity[axis];
  part.magnetic[axis] = magnetic[axis];
  return part;
}

void GasInputs::check(const CpuDomain& domain) const {
  const auto check_array = [&](const HostArray* array, double lowest, double highest) {
    if (array == nullptr) return;
    const SliceParts parts(domain.grid.subdomain);
    std::atomic<bool> suspect = false;
    parallel_for(domain.threads, parts.indices(), [&](Index i) {
      Rows rows(domain, parts[i]);
      rows.read(*array, 1);
      int outside = 0;
      rows.with(rows.slice(), [&, low = static_cast<float>(lowest),
                               high = static_cast<float>(highest)](float value, float&) {
        outside |= static_cast<int>(!(value >= low)) | static_cast<int>(!(value < high));
      });
      if (outside != 0) suspect = true;
    });
    if (suspect) array->check_values(highest, lowest);
  };
  for (const HostArray* array : velocity) check_array(array, -cgs::kLight, cgs::kLight);
  for (const HostArray* array : magnetic) {
    check_array(array, -limits::kStrongestField, limits::kStrongestField);
  }
  check_array(turbulence, 0, cgs::kLight);
  if (fields) return;
  check_array(gas.temperature, 0, limits::kHottest);
  for (const HostArray* array : {gas.pressure, gas.density})
    check_array(array, 0, limits::kLargestGasValue);
  check_array(electrons, 0, limits::kMaxElectrons);
}

void read_gas_field(const CpuDomain& domain, const GasInputs& inputs, const Direction& toward,
                    double phi, GasSample::Field field, const Planes& cells) {
  if (cells.box().z.empty()) return;
  const SliceParts parts(cells.box());
  const GasArrays& gas = inputs.gas;
  parallel_for(domain.threads, parts.indices(), [&](Index i) {
    const Box part = parts[i];
    const Slice target = slice_of(cells, part);
    Rows rows(domain, part);
    const auto fill = [&](float value) {
      for (Index k = 0; k < part.z.size(); ++k) {
        std::fill_n(target.data + k * target.pitch, part.x.size(), value);
      }
    };
    const auto add = [&] { rows.with(target, [](float value, float& sum) { sum += value; }); };
    fill(0);
    if (field == GasSample::kLogDensity && inputs.fields == GasFields::kPressure) {
      fill(static_cast<float>(std::log2(domain.grid.unit())));  // the tables are then per cm
    } else if (field <= GasSample::kLogDensity) {
      const HostArray* const second =
          inputs.fields == GasFields::kDensity ? gas.density : gas.pressure;
      rows.read_logs(*std::array{gas.temperature, second, gas.density}[field],
                     field == GasSample::kLogDensity ? domain.grid.unit() : 1);
      add();
    } else if (field >= GasSample::kLogDensityTimesT) {
      for (const HostArray* factor :
           {gas.temperature,
            field == GasSample::kLogDensityTimesT ? gas.density : inputs.electrons}) {
        rows.read_logs(*factor, 1);
        add();
      }
    } else if (field == GasSample::kLogScattering) {
      const Slice ratio = slice_of(*inputs.log_scattering, part);
      for (Index k = 0; k < part.z.size(); ++k)
        std::copy_n(ratio.data + k * ratio.pitch, part.x.size(), target.data + k * target.pitch);
    } else if (field == GasSample::kTurbulence) {
      rows.read(*inputs.turbulence, 1 / cgs::kLight);
      add();
    } else {
      const std::array<double, 3> axis = axis_of(field, toward, phi);
      for (int m = 0; m < 3; ++m) {
        const HostArray* array =
            (field == GasSample::kRedshift ? inputs.velocity : inputs.magnetic)[m];
        if (array == nullptr || axis[m] == 0) continue;
        rows.read(*array, axis[m]);
        add();
      }
    }
    if (field == GasSample::kLogDensity && inputs.transition_region) {
      cut_out(domain, inputs, part, target);
    }
  });
}

}  // namespace pretilt
