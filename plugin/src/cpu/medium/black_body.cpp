#include "cpu/medium/black_body.hpp"

#include <cmath>
#include <mutex>

#include "scheme/plan/table_rules.hpp"
#include "support/base/parallel.hpp"

namespace pretilt {

SourceRange load_black_body(const OpacityTable& table, const HostArray& temperature,
                            const CpuDomain& domain, const Medium& medium) {
  const std::array<float, 2> ends = temperature_range(table);
  const SliceParts parts(domain.grid.subdomain);
  SourceRange range;
  std::mutex merging;
  parallel_for(domain.threads, parts.indices(), [&](Index i) {
    const Box part = parts[i];
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init)
    std::array<float, SliceParts::kMaxFloats + SliceParts::kMaxLayers * kPack> kelvins;
    const Index pitch = round_up(part.x.size(), kPack);
    domain.kernels->host.read(temperature.cells_of(part, 1), part.x.size(), part.z.size(),
                              {kelvins.data(), pitch});
    const Slice sources = slice_of(medium.log_source, part);
    const float coldest = ends[0];
    const float hottest = ends[1];
    float dimmest = HUGE_VALF;
    float brightest = 0;
    for (Index k = 0; k < part.z.size(); ++k) {
      const float* const kelvin = &kelvins[k * pitch];
      float* const source = sources.data + k * sources.pitch;
#pragma omp simd reduction(min : dimmest) reduction(max : brightest)
      for (Index x = 0; x < pitch; ++x) {
        const float planck = grey_planck(std::min(std::max(kelvin[x], coldest), hottest));
        const bool has_gas = source[x] > -kLogSourceRange;
        source[x] = has_gas ? planck : 0;
        dimmest = std::min(dimmest, has_gas ? planck : HUGE_VALF);
        brightest = std::max(brightest, source[x]);
      }
    }
    const std::scoped_lock lock(merging);
    range = {std::min(range.dimmest, dimmest), std::max(range.brightest, brightest)};
  });
  return range;
}

}  // namespace pretilt
