#include "cpu/medium/host_medium.hpp"

#include <atomic>
#include <bit>
#include <cmath>
#include <mutex>

#include "scheme/plan/source_unit.hpp"
#include "support/base/parallel.hpp"

namespace pretilt {
namespace {

constexpr double kLargestValue = 1e38;

// Copies the field into `target` times `factor`, and refuses invalid values. Returns the largest.
float read_checked(const HostArray& field, double factor, const Planes& target,
                   const CpuDomain& domain, bool is_signed = false) {
  const SliceParts parts(field.cells());
  Largest total;
  std::mutex merging;
  parallel_for(domain.threads, parts.indices(), [&](Index i) {
    const Box part = parts[i];
    const Largest found = domain.kernels->host.read(field.cells_of(part, factor), part.x.size(),
                                                    part.z.size(), slice_of(target, part));
    const std::scoped_lock lock(merging);
    total = {std::max(total.bits, found.bits), total.any_sign || found.any_sign};
  });
  const auto largest = std::bit_cast<float>(total.bits);
  if ((total.any_sign && !is_signed) || !(largest <= kLargestValue)) {
    field.check_values(kLargestValue, is_signed ? -kLargestValue : 0);
  }
  return largest;
}

// Maps are read by the z group that holds their end of the box.
float read_map(const HostArray* map, double factor, const Planes& target, const CpuDomain& domain) {
  const Box& box = domain.grid.subdomain;
  if (map == nullptr || !box.z.contains(target.box().z.begin)) return 0;
  return read_checked(map->moved_to({box.x, box.y, target.box().z}), factor, target, domain);
}

// The count of the subdomain's positive values, and the sum of their exponents.
std::array<double, 2> sum_exponents(const Planes& values, const CpuDomain& domain) {
  const Range columns = domain.grid.subdomain.x;
  std::atomic<Index> count = 0;
  std::atomic<Index> sum = 0;
  domain.for_each_strip(domain.grid.subdomain.z, [&](const Strip& strip) {
    Index found = 0;
    Index exponents = 0;
    for (Index y = strip.rows.begin; y < strip.rows.end; ++y) {
      const float* const row = values.at(columns.begin, y, strip.layer);
      const Index width = columns.size();
      std::int32_t in_row = 0;
      std::int32_t row_sum = 0;
#pragma omp simd reduction(+ : in_row, row_sum)
      for (Index x = 0; x < width; ++x) {
        in_row += row[x] != 0 ? 1 : 0;
        row_sum += biased_exponent(row[x]);
      }
      found += in_row;
      exponents += row_sum;
    }
    count += found;
    sum += exponents;
  });
  return {static_cast<double>(count), static_cast<double>(sum)};
}

void take_logs(const Planes& values, int exponent, float lowest, float highest,
               const CpuDomain& domain) {
  const SliceParts parts(domain.grid.subdomain);
  parallel_for(domain.threads, parts.indices(), [&](Index i) {
    const Box part = parts[i];
    domain.kernels->host.take_logs(slice_of(values, part), part.x.size(), part.z.size(), exponent,
                                   lowest, highest);
  });
}

}  // namespace

void read_field(const HostArray& field, const Planes& target, const CpuDomain& domain,
                bool is_signed) {
  read_checked(field, 1, target, domain, is_signed);
}

float brightest_entering(const BandSource& band, const CpuDomain& domain, const Medium& medium) {
  return std::max({static_cast<float>(std::abs(medium.given.bottom.value_or(0))),
                   static_cast<float>(medium.given.beam),
                   read_map(band.bottom_intensity, 1, medium.bottom_intensity, domain),
                   read_map(band.top_intensity, 1, medium.top_intensity, domain)});
}

void take_source_logs(SourceRange range, CpuDomain& domain, Medium& medium) {
  const auto [count, sum] = sum_exponents(medium.log_source, domain);
  const int exponent = source_exponent(
      {count, sum, 1.0 * biased_exponent(range.dimmest), 1.0 * biased_exponent(range.brightest)},
      domain.comm);
  medium.source_unit = std::ldexp(1.0, exponent);
  take_logs(medium.log_source, exponent, -kLogSourceRange, kLogSourceRange, domain);
}

void load_host_medium(const BandSource& band, CpuDomain& domain, Medium& medium) {
  SourceRange range;
  domain.comm.share_errors([&] {
    read_checked(*band.extinction, domain.grid.unit(), medium.log_extinction, domain);
    range.brightest = std::max({read_checked(*band.source, 1, medium.log_source, domain),
                                brightest_entering(band, domain, medium)});
  });
  take_logs(medium.log_extinction, 0, kLogTransparent, kLogOpaque, domain);
  take_source_logs(range, domain, medium);
}

void load_entering(const BandSource& band, CpuDomain& domain, Medium& medium) {
  const auto load = [&](const HostArray* map, const Planes& target) {
    if (map == nullptr) return false;
    domain.comm.share_errors([&] { read_map(map, 1 / medium.source_unit, target, domain); });
    domain.halo.fetch(domain.ray_footprint(domain.in_every_z_group(target.box().z.begin)),
                      {&target}, domain.threads);
    return true;
  };
  medium.has_bottom_intensity = load(band.bottom_intensity, medium.bottom_intensity);
  medium.has_top_intensity = load(band.top_intensity, medium.top_intensity);
}

}  // namespace pretilt
