#include "cpu/medium/host_medium.hpp"

#include <atomic>
#include <bit>
#include <cmath>
#include <mutex>

#include "cpu/medium/patches.hpp"

namespace pretilt {
namespace {

constexpr double kLargestValue = 1e38;

// Copies the fields, which cover `cells`, into their targets times `factor`, and refuses invalid
// values. Returns the largest of the last.
float read_checked(std::initializer_list<FieldToRead> fields, const Box& cells, double factor,
                   const CpuDomain& domain) {
  const Patches patches(cells, fields.begin()->field);
  std::vector<Largest> totals(fields.size());
  std::mutex merging;
  patches.for_each(domain.threads, [&](const Patches::Patch& patch) {
    for (auto total = totals.begin(); const FieldToRead& each : fields) {
      Largest& so_far = *total++;
      if (each.field == nullptr) continue;
      const Largest found = domain.kernels->host.read(patch.in(*each.field, factor), patch.width(),
                                                      patch.rows(), patch.in(each.target));
      const std::scoped_lock lock(merging);
      so_far = {std::max(so_far.bits, found.bits), so_far.any_sign || found.any_sign};
    }
  });
  for (auto total = totals.begin(); const FieldToRead& each : fields) {
    const auto [bits, any_sign] = *total++;
    if ((any_sign && !each.is_signed) || !(std::bit_cast<float>(bits) <= kLargestValue))
      each.field->check_values(kLargestValue, each.is_signed ? -kLargestValue : 0);
  }
  return std::bit_cast<float>(totals.back().bits);
}

float read_checked(const HostArray& field, double factor, const Planes& target,
                   const CpuDomain& domain) {
  return read_checked({{&field, target}}, field.cells(), factor, domain);
}

// Maps are read by the z group that holds their end of the box.
float read_map(const HostArray* map, double factor, const Planes& target, const CpuDomain& domain) {
  const Box& box = domain.grid.subdomain;
  if (map == nullptr || !box.z.contains(target.box().z.begin)) return 0;
  return read_checked(map->moved_to({box.x, box.y, target.box().z}), factor, target, domain);
}

void take_logs(const Planes& values, int exponent, float lowest, float highest,
               const CpuDomain& domain) {
  Patches(domain.grid.subdomain, nullptr)
      .for_each(domain.threads, [&](const Patches::Patch& patch) {
        domain.kernels->host.take_logs(patch.in(values), patch.width(), patch.rows(), exponent,
                                       lowest, highest);
      });
}

}  // namespace

void read_field(const HostArray& field, const Planes& target, const CpuDomain& domain,
                bool is_signed) {
  read_checked({{&field, target, is_signed}}, field.cells(), 1, domain);
}

void read_fields(std::initializer_list<FieldToRead> fields, const CpuDomain& domain) {
  read_checked(fields, domain.grid.subdomain, 1, domain);
}

float brightest_entering(const BandSource& band, const CpuDomain& domain, const Medium& medium) {
  return std::max({static_cast<float>(std::abs(band.given.bottom.value_or(0))),
                   static_cast<float>(band.given.beam),
                   read_map(band.bottom_intensity, 1, medium.bottom_intensity, domain),
                   read_map(band.top_intensity, 1, medium.top_intensity, domain)});
}

std::pair<double, double> sum_exponents(const Planes& values, const CpuDomain& domain) {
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

void take_source_logs(int exponent, const CpuDomain& domain, Medium& medium) {
  medium.source_unit = std::ldexp(1.0, exponent);
  take_logs(medium.log_source, exponent, -kLogSourceRange, kLogSourceRange, domain);
  for (LayerExtremes& layer : medium.extremes_to_set().layers) {
    std::array<float, kPack> ends{layer.min_source, layer.max_source};
    domain.kernels->host.take_logs({ends.data(), kPack}, 2, 1, exponent, -kLogSourceRange,
                                   kLogSourceRange);
    layer.min_source = ends[0];
    layer.max_source = ends[1];
  }
}

SourceRange load_host_medium(const BandSource& band, const CpuDomain& domain,
                             const Medium& medium) {
  read_checked(*band.extinction, domain.grid.unit(), medium.log_extinction, domain);
  take_logs(medium.log_extinction, 0, kLogTransparent, kLogOpaque, domain);
  return {.brightest = read_checked(*band.source, 1, medium.log_source, domain)};
}

void load_entering(const BandSource& band, CpuDomain& domain, Medium& medium) {
  const auto load = [&](const HostArray* map, const Planes& target) {
    if (map == nullptr) return false;
    read_map(map, 1 / medium.source_unit, target, domain);
    domain.halo.fetch(domain.ray_footprint(domain.in_every_z_group(target.box().z.begin)),
                      {&target}, domain.threads);
    return true;
  };
  medium.has_bottom_intensity = load(band.bottom_intensity, medium.bottom_intensity);
  medium.has_top_intensity = load(band.top_intensity, medium.top_intensity);
}

}  // namespace pretilt
