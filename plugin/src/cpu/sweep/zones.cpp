#include "cpu/sweep/zones.hpp"

#include <cmath>
#include <utility>

namespace pretilt {
namespace {

// Every other zone is under way at once, so these serve four caches. Narrower ones would admit
// fewer paths, and paths in one zone reuse each other's medium.
constexpr Index kMaxZones = 8;

}  // namespace

Zones::Zones(const CpuDomain& domain)
    : strips_{0, domain.tiling.y.tiles_per_rank()},
      count_(strips_.size() < 4 ? 1 : std::min(kMaxZones, strips_.size() / 2 * 2)),
      period_(static_cast<double>(domain.grid.along_y().rays())),
      drifts_(domain.grid.nz + 2) {
  const Index fewest_rows = strips_.size() / count_ * domain.grid.along_y().rays() / strips_.size();
  max_drift_ = static_cast<double>(fewest_rows - 2);  // a ray may deposit on the row either side
}

bool Zones::admit(const RayPath& path) {
  const bool is_first = !std::exchange(has_paths_, true);
  if (count_ == 1) return true;
  for (const PathPlane& plane : path.planes) {
    Drift& drift = drifts_[plane.target() + 1];
    if (!drift.first) drift.first = plane.shift.y;
    const double rows = std::remainder(plane.shift.y - *drift.first, period_);
    drift.least = std::min(drift.least, rows);
    drift.most = std::max(drift.most, rows);
    if (drift.most - drift.least > max_drift_) {
      if (is_first) count_ = 1;
      return is_first;
    }
  }
  return true;
}

}  // namespace pretilt
