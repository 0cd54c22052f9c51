#pragma once

#include "cpu/medium/medium.hpp"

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

  // Fills the subdomain's own cells. Throws if the host's values are invalid.
  void load(const TabledBand& band, const TransferSettings& settings, const Medium& medium,
            bool with_derivatives);
  // The same without the host, if the gas is already located in this table. It cannot fail.
  bool look_up_again(const TabledBand& band, const Medium& medium, bool with_derivatives);
  // After the medium was changed by other means.
  void forget_medium() { in_medium_ = nullptr; }
  Index clamped_cells() const { return clamped_; }

 private:
  void look_up(const TabledBand& band, const Box& part, const GasSlices& cells,
               const Medium& medium, bool with_derivatives) const;
  GasSlices slices(const Box& part, Index index) const;
  GasCounts read(const TabledBand& band, const GasRules& rules, const Box& part,
                 const GasSlices& slices) const;

  CpuDomain& domain_;
  Buffer located_;
  bool keep_ = false;
  std::optional<Index> revision_;
  const OpacityTable* located_in_ = nullptr;
  const TableBand* in_medium_ = nullptr;
  Index clamped_ = 0;
};

}  // namespace pretilt
