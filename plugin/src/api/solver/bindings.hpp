#pragma once

#include <map>

#include "backend/backend.hpp"
#include "support/base/fingerprint.hpp"
#include "support/grid/grid.hpp"
#include "support/grid/host_array.hpp"

namespace pretilt {

// The host's arrays, by field and band.
class Bindings {
 public:
  // A null array unbinds.
  void bind(int field, int band, const pretilt_array* array, const Box& block);
  // The same arrays on a grid that may be turned.
  Bindings as_solved_on(const Grid& grid) const;
  // With the temperature, the pressure and the heat capacity in place of the energy.
  Bindings with_ideal_gas(const IdealGas& law, DerivedGasOps& derived) const;
  // With those of the energy, the temperature and the pressure that are not bound.
  Bindings with_real_gas(const GasTable& table, DerivedGasOps& derived) const;
  void clear() { arrays_.clear(); }

  // Null if not bound.
  const HostArray* find(int field, int band = 0) const;
  const HostArray& require(int field, int band = 0) const;
  // One more than the highest band bound to this field.
  int bands(int field) const;
  void add_to(Fingerprint& fingerprint) const;

 private:
  std::map<std::pair<int, int>, HostArray> arrays_;
};

// A block's columns, as the one layer of a map.
inline Box map_cells(const Box& block) { return {block.x, block.y, {0, 1}}; }

bool is_map(int field);
inline bool is_output(int field) { return field >= PRETILT_HEATING; }
// These throw for what cannot be bound. `place` is added to the field's name.
void check_field(int field, int band);
HostArray checked_array(int field, int band, const pretilt_array* array, const Box& block,
                        const std::string& place = "");

}  // namespace pretilt
