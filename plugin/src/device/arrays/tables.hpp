// The device's copies of the opacity tables and the equations of state.
#pragma once

#include <map>

#include "device/runtime/stream.hpp"
#include "physics/gas/gas_table.hpp"
#include "physics/opacity/gas_law.hpp"

namespace pretilt::device {

// Each function returns what the host has, with pointers into the device's memory. Values that are
// there already are not sent again.
class Tables {
 public:
  explicit Tables(Stream& stream) : stream_(stream) {}

  // Frees the copies that the latest call did not use.
  void begin();

  AxisMap of(AxisMap axis);
  BandTable of(const OpacityTable& table, const TableBand& band);
  GasNodes of(const GasTable& table);
  GasLawNodes of(const GasLaw& law);

 private:
  struct Copy {
    Uploaded values;
    const void* on_device = nullptr;  // null until this call has compared it with the host's
  };

  template <class T>
  const T* copy_of(const T* values, Index count);

  Stream& stream_;
  std::map<const void*, Copy> copies_;  // by the host's address, where other values may lie by now
};

}  // namespace pretilt::device
