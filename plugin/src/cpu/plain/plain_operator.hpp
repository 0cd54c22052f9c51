#pragma once

#include "cpu/operator.hpp"

namespace pretilt {

// The scheme of docs/explanations/method.md, one ray at a time in double precision. It calls the
// same arithmetic as the vector path, but has no tiles or halos, and skips no slab. The
// vector path is tested against it.
class PlainOperator final : public TransferOperator, public ImageMethod {
 public:
  PlainOperator(CpuDomain& domain, AccuracyLevel level)
      : TransferOperator(domain), accuracy_(Accuracy::of(level, domain.grid)) {}

  void sweep(const Medium& medium, Totals& totals, const Progress& progress) override;
  void make_image(const Medium& medium, const View& view, const Progress& progress,
                  Image& image) override;

 private:
  class Sweep;

  Accuracy accuracy_;
};

}  // namespace pretilt
