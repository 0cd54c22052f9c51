// Sums and maxima. Each thread takes its terms in a fixed order, so the bits are the same in every
// run.
#pragma once

#include "device/kernels/views.hpp"

namespace pretilt::device {

struct alignas(16) Tally {
  static constexpr float kLeast = -1e30F;

  double sums[2]{0, 0};
  float maxima[4]{kLeast, kLeast, kLeast, kLeast};

  PRETILT_PURE void raise(int which, float value) { maxima[which] = max(value, maxima[which]); }
  PRETILT_PURE void join(const Tally& other) {
    for (int m = 0; m < 2; ++m) sums[m] += other.sums[m];
    for (int m = 0; m < 4; ++m) raise(m, other.maxima[m]);
  }
  // In the order of LayerExtremes, with the minima negated.
  PRETILT_PURE void note_extremes(Logs<float> logs) {
    raise(0, -logs.chi);
    raise(1, logs.chi);
    raise(2, -logs.source);
    raise(3, logs.source);
  }
};

constexpr int kRowsInTally = 16;

// The first stage. A thread calls work(i, j, n, tally) on some rows of one column.
template <class Work>
struct Tallied {
  Work work;
  Tally* tallies;
  int columns, rows;

  PRETILT_PURE void operator()(int i, int strip, int n) const {
    Tally tally;
    const int end = min((strip + 1) * kRowsInTally, rows);
    for (int j = strip * kRowsInTally; j < end; ++j) work(i, j, n, tally);
    tallies[(n * divide_up(rows, kRowsInTally) + strip) * columns + i] = tally;
  }
};

// The later stages. Each group of `count` tallies becomes one for each lane.
struct JoinTallies {
  const Tally* from;
  Tally* to;
  Index count;
  int lanes;

  PRETILT_PURE void operator()(int lane, int /*j*/, int group) const {
    Tally tally;
    for (Index m = lane; m < count; m += lanes) tally.join(from[group * count + m]);
    to[Index{group} * lanes + lane] = tally;
  }
};

}  // namespace pretilt::device
