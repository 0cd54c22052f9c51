#include "api/solver/bindings.hpp"

#include <array>

#include "support/base/error.hpp"
#include "support/base/limits.hpp"

namespace pretilt {
namespace {

struct FieldKind {
  int field;
  const char* name;
  bool per_band, map;

  bool is_vector() const { return field >= PRETILT_VELOCITY_X && field <= PRETILT_MAGNETIC_Z; }
  std::string name_in(int band) const { return per_band ? concat(name, " of band ", band) : name; }
};

constexpr std::array<FieldKind, 37> kFields{{
    {PRETILT_TEMPERATURE, "temperature", false, false},
    {PRETILT_PRESSURE, "pressure", false, false},
    {PRETILT_DENSITY, "density", false, false},
    {PRETILT_EXTINCTION, "extinction", true, false},
    {PRETILT_SOURCE, "source", true, false},
    {PRETILT_BOTTOM_INTENSITY, "bottom intensity", true, true},
    {PRETILT_TOP_INTENSITY, "top intensity", true, true},
    {PRETILT_HEAT_CAPACITY, "heat capacity", false, false},
    {PRETILT_OTHER_HEATING, "other heating", false, false},
    {PRETILT_ENERGY, "energy", false, false},
    {PRETILT_VELOCITY_X, "velocity in x", false, false},
    {PRETILT_VELOCITY_Y, "velocity in y", false, false},
    {PRETILT_VELOCITY_Z, "velocity in z", false, false},
    {PRETILT_MAGNETIC_X, "magnetic field in x", false, false},
    {PRETILT_MAGNETIC_Y, "magnetic field in y", false, false},
    {PRETILT_MAGNETIC_Z, "magnetic field in z", false, false},
    {PRETILT_MICROTURBULENCE, "microturbulence", false, false},
    {PRETILT_ALBEDO, "albedo", true, false},
    {PRETILT_ELECTRON_DENSITY, "electron density", false, false},
    {PRETILT_HEATING, "heating", false, false},
    {PRETILT_MEAN_INTENSITY, "mean intensity", false, false},
    {PRETILT_TOTAL_SOURCE, "total source", false, false},
    {PRETILT_OPTICAL_DEPTH, "optical depth", false, false},
    {PRETILT_FLUX_MAP, "flux map", false, true},
    {PRETILT_RELAXATION_RATE, "relaxation rate", false, false},
    {PRETILT_FLUX_X, "flux in x", false, false},
    {PRETILT_FLUX_Y, "flux in y", false, false},
    {PRETILT_FLUX_Z, "flux in z", false, false},
    {PRETILT_FORCE_X, "force in x", false, false},
    {PRETILT_FORCE_Y, "force in y", false, false},
    {PRETILT_FORCE_Z, "force in z", false, false},
    {PRETILT_EDDINGTON_XX, "Eddington tensor's xx", false, false},
    {PRETILT_EDDINGTON_YY, "Eddington tensor's yy", false, false},
    {PRETILT_EDDINGTON_ZZ, "Eddington tensor's zz", false, false},
    {PRETILT_EDDINGTON_XY, "Eddington tensor's xy", false, false},
    {PRETILT_EDDINGTON_XZ, "Eddington tensor's xz", false, false},
    {PRETILT_EDDINGTON_YZ, "Eddington tensor's yz", false, false},
}};

const FieldKind& kind_of(int field) {
  for (const FieldKind& kind : kFields) {
    if (kind.field == field) return kind;
  }
  fail(PRETILT_ERROR_ARGUMENT, field, " is not a field; use PRETILT_TEMPERATURE and its kin");
}

// What a field of the host is after a quarter turn, and its sign there.
std::pair<int, double> turned_field(int field) {
  for (const int x : {PRETILT_VELOCITY_X, PRETILT_MAGNETIC_X, PRETILT_FLUX_X, PRETILT_FORCE_X,
                      PRETILT_EDDINGTON_XZ, PRETILT_EDDINGTON_XX}) {
    if (field == x) return {x + 1, x == PRETILT_EDDINGTON_XX ? 1 : -1};
    if (field == x + 1) return {x, 1};
  }
  return {field, field == PRETILT_EDDINGTON_XY ? -1 : 1};
}

}  // namespace

bool is_map(int field) { return kind_of(field).map; }

void check_field(int field, int band) {
  const FieldKind& kind = kind_of(field);
  const Index bands = kind.per_band ? limits::kBands : 1;
  if (band < 0 || band >= bands) {
    fail(PRETILT_ERROR_ARGUMENT, kind.name, ": band is ", band, "; it must be from 0 to ",
         bands - 1);
  }
}

HostArray checked_array(int field, int band, const pretilt_array* array, const Box& block,
                        const std::string& place) {
  const FieldKind& kind = kind_of(field);
  return {array, kind.map ? map_cells(block) : block, kind.name_in(band) + place, is_output(field),
          kind.is_vector()};
}

void Bindings::bind(int field, int band, const pretilt_array* array, const Box& block) {
  check_field(field, band);
  const std::pair key{field, band};
  if (array == nullptr) {
    arrays_.erase(key);
    return;
  }
  arrays_.insert_or_assign(key, checked_array(field, band, array, block));
}

Bindings Bindings::as_solved_on(const Grid& grid) const {
  if (!grid.is_turned) return *this;
  Bindings result;
  for (const auto& [key, array] : arrays_) {
    const auto [field, sign] = turned_field(key.first);
    result.arrays_.emplace(std::pair{field, key.second}, array.as_solved_on(grid, sign));
  }
  return result;
}

Bindings Bindings::with_ideal_gas(const IdealGas& law, DerivedGasOps& derived) const {
  const HostArray& density = require(PRETILT_DENSITY);
  const HostArray* const energy = find(PRETILT_ENERGY);
  if ((energy == nullptr) == (find(PRETILT_PRESSURE) == nullptr) ||
      bands(PRETILT_TEMPERATURE) + bands(PRETILT_HEAT_CAPACITY) > 0) {
    fail(PRETILT_ERROR_STATE,
         "with \"ideal_gas\", bind the density and either the energy or the pressure, and no "
         "temperature or heat capacity");
  }
  const auto [temperature, pressure, heat_capacity] = derived.of_ideal_gas(
      law, density, energy != nullptr ? *energy : require(PRETILT_PRESSURE), energy != nullptr);
  Bindings result = *this;
  result.bind(PRETILT_ENERGY, 0, nullptr, density.cells());
  result.bind(PRETILT_TEMPERATURE, 0, &temperature, density.cells());
  result.bind(PRETILT_PRESSURE, 0, &pressure, density.cells());
  result.bind(PRETILT_HEAT_CAPACITY, 0, &heat_capacity, density.cells());
  return result;
}

Bindings Bindings::with_real_gas(const GasTable& table, DerivedGasOps& derived) const {
  const HostArray& density = require(PRETILT_DENSITY);
  const HostArray* const energy = find(PRETILT_ENERGY);
  const HostArray* const other = energy != nullptr ? energy : find(PRETILT_PRESSURE);
  if (other == nullptr || find(PRETILT_HEAT_CAPACITY) != nullptr) {
    fail(PRETILT_ERROR_STATE,
         "with \"real_gas\" or a gas table, bind the density and the energy or the pressure, and "
         "no heat capacity");
  }
  const DerivedGasOps::RealGasArrays gas =
      derived.of_real_gas(table, density, *other, energy != nullptr);
  Bindings result = *this;
  for (const auto& [field, array] : {std::pair{PRETILT_ENERGY, &gas.energy},
                                     {PRETILT_TEMPERATURE, &gas.temperature},
                                     {PRETILT_PRESSURE, &gas.pressure}}) {
    if (find(field) == nullptr) result.bind(field, 0, array, density.cells());
  }
  return result;
}

const HostArray* Bindings::find(int field, int band) const {
  const auto found = arrays_.find({field, band});
  return found == arrays_.end() ? nullptr : &found->second;
}

const HostArray& Bindings::require(int field, int band) const {
  const HostArray* array = find(field, band);
  if (array == nullptr) {
    fail(PRETILT_ERROR_STATE, "the ", kind_of(field).name_in(band), " is needed, but not bound");
  }
  return *array;
}

int Bindings::bands(int field) const {
  const auto after = arrays_.lower_bound({field + 1, 0});
  if (after == arrays_.begin() || std::prev(after)->first.first != field) return 0;
  return std::prev(after)->first.second + 1;
}

void Bindings::add_to(Fingerprint& fingerprint) const {
  for (const auto& [key, array] : arrays_) fingerprint.add(key.first).add(key.second);
}

}  // namespace pretilt
