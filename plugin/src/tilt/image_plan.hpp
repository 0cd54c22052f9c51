// Decides, for one view, which layers can be seen and in how many steps each is crossed.
#pragma once

#include "medium/method.hpp"
#include "tilt/accuracy.hpp"
#include "tilt/route.hpp"

namespace pretilt {

class ImagePlan {
 public:
  ImagePlan(const Grid& grid, const Medium& medium, const Accuracy& accuracy, const View& view);

  Range layers() const { return layers_; }
  bool is_rough(Index layer) const { return medium_.is_rough(layer, accuracy_.image_taps); }
  std::vector<double> costs() const;
  // From the bottom up, although lines of sight run down.
  void add_stops(Index layer, std::vector<Stop>& stops) const;

 private:
  double optical_path(float log_extinction, Index layer) const;
  int steps(Index layer) const;

  const Grid& grid_;
  const Medium& medium_;
  const Accuracy& accuracy_;
  const View& view_;
  Range layers_;
};

}  // namespace pretilt
