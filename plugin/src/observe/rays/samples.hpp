// Where the lines of sight of one view take their samples. That depends on the grid and the view,
// and is the same for every pixel.
#pragma once

#include <vector>

#include "cpu/operator.hpp"
#include "parallel/domain/redistribution.hpp"
#include "scheme/plan/accuracy.hpp"
#include "support/grid/spline.hpp"

namespace pretilt {

// What a line of sight interpolates: the gas with cubics, or a band's logs with six-tap splines.
enum class Sampled { kGas, kBand };

struct RaySample {
  Index layer;
  Shift shift;          // from the pixel's centre, in cells
  AxisWeights x, y, z;  // x and y count from the pixel
  Columns cells;        // the offsets from the pixel that are read
  std::array<Index, kMaxTaps> tap_layers;
};

struct RaySamples {
  // The lines of sight cross the layers `crossed`.
  RaySamples(const Grid& grid, const Accuracy& accuracy, const View& view, Range crossed,
             Sampled sampled);

  Index count() const { return std::ssize(points); }

  std::vector<RaySample> points;  // from the top down
  std::vector<float> heights;     // cm
  std::vector<float> lengths;     // of the segments between them, in Grid::unit()
  Range layers;                   // that are read; a band's may include ghost layers
  std::vector<Columns> cells;     // the offsets that any sample reads, for each of those layers
};

}  // namespace pretilt
