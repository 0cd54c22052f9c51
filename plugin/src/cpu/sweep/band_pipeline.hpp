// Overlaps the bands on several z groups. While one band's rays are solved, the cells' owners fit
// and send the next band's spline. Its heating travels while the band after that is looked up.
// Every cell gets its sums in the same order as if each band ended before the next began.
#pragma once

#include "cpu/sweep/pretilt_operator.hpp"

namespace pretilt {

class BandPipeline {
 public:
  // What the caller does for each band.
  struct Pass {
    Index bands;
    bool bounds_rates;
    // Fills the medium's logs, and leaves the rest of it alone.
    std::function<void(Index band, Medium& medium)> read;
    // Collective. Completes the medium.
    std::function<void(Index band, Medium& medium)> finish;
    // Returns work that comes in each layer once the totals hold all earlier bands, and nothing of
    // this one.
    std::function<LayerWork(const Medium& medium, TransferOperator& transfer)> before_heating;
  };

  // The even bands take this medium and this operator, and the odd ones a pair of the pipeline's.
  BandPipeline(CpuDomain& domain, Medium& medium, PretiltOperator& transfer)
      : odd_medium_(domain), odd_transfer_(transfer.twin()), even_{medium, transfer} {}

  // Not collective. Takes the memory of the odd bands.
  void reserve(const TransferSettings& settings, const SweepOutputs& outputs,
               bool with_derivatives);
  // Collective. For each band in turn, once the first is in its medium. The totals are whole only
  // after the last.
  void add_band(Index band, const Pass& pass, Totals& totals, const Progress& progress);

 private:
  struct BandBuffers {
    Medium& medium;
    PretiltOperator& transfer;
  };
  BandBuffers buffers_of(Index band) {
    return band % 2 == 0 ? even_ : BandBuffers{odd_medium_, odd_transfer_};
  }

  Medium odd_medium_;
  PretiltOperator odd_transfer_;
  BandBuffers even_;
};

}  // namespace pretilt
