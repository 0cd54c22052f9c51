#pragma once

#include <functional>

#include "cpu/medium/medium.hpp"
#include "cpu/medium/patches.hpp"

namespace pretilt {

// Makes the medium from the host's gas and an opacity table. For one state of the gas, the host's
// arrays are read and located in the table once, for all bands. Nothing here is collective.
class GasReader {
 public:
  explicit GasReader(CpuDomain& domain) : domain_(domain) {}

  // Starts on a new state. If only one band will be loaded, nothing needs to be kept. With a
  // revision, one later call may resume from this state; see TransferRequest::revision.
  void begin(bool several_bands, std::optional<Index> revision = std::nullopt);
  // Whether the located gas is that of this revision. It can be resumed only once.
  bool resume(Index revision);

  // What a look-up leaves in the medium. Each includes those before it.
  enum class Wanted { kExtremes, kLogs, kDerivatives };
  // Fills the subdomain's own cells, and notes their extremes. It reads the arrays `from`, which
  // hold the same values as the band's. Throws if those are invalid.
  void load(const TabledBand& band, const GasArrays& from, const TransferSettings& settings,
            Medium& medium, Wanted wanted);
  // Whether this band needs no array any more, so that loading it cannot fail.
  bool is_located_for(const TabledBand& band) const {
    return keep_ && located_in_ != nullptr && located_in_->same_axes(*band.table);
  }
  Index clamped_cells() const { return clamped_; }

 private:
  using Patch = Patches::Patch;

  void locate(const TabledBand& band, const GasArrays& from, const TransferSettings& settings,
              const Patches& patches, const std::function<void(const Patch&)>& then);
  GasSlices slices(const Patch& patch) const;
  GasCounts read(const OpacityTable& table, const GasArrays& gas, const GasRules& rules,
                 const Patch& patch) const;

  CpuDomain& domain_;
  // The members of GasSlices, either for all cells or for one patch in each thread's cache.
  std::array<Planes, 3> located_;
  Buffer by_thread_;
  Index patch_floats_ = 0;
  bool keep_ = false;
  std::optional<Index> revision_;
  const OpacityTable* located_in_ = nullptr;
  Index clamped_ = 0;
};

}  // namespace pretilt
