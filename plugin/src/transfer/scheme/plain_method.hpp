#pragma once

#include "transfer/medium/method.hpp"
#include "transfer/scheme/accuracy.hpp"

namespace pretilt {

// The scheme of docs/explanations/method.md, one ray at a time in double precision, with no
// shortcut. The vector path is tested against it. One process only.
class PlainMethod : public Method {
 public:
  PlainMethod(Domain& domain, AccuracyLevel level);

  void add_heating(Medium& medium, const TransferSettings& settings, Totals& totals,
                   const LogsAreFree& logs_are_free) override;
  void make_image(Medium& medium, const View& view, Image& image) override;

 private:
  Domain& domain_;
  const Grid& grid_;
  Accuracy accuracy_;
};

}  // namespace pretilt
