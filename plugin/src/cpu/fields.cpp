#include "cpu/fields.hpp"

#include <numeric>

#include "cpu/medium/host_medium.hpp"

namespace pretilt {

void CpuField::copy_to(const Planes& planes) const { assign_planes(1, planes, {{1, this}}); }

double sum_of_plane(const Planes& planes, Index layer) {
  const Index width = planes.box().x.size();
  double sum = 0;
  for (Index row = 0; row < planes.box().y.size(); ++row) {
    const float* const values = planes.plane(layer) + row * planes.pitch();
#pragma omp simd reduction(+ : sum)
    for (Index i = 0; i < width; ++i) sum += values[i];
  }
  return sum;
}

void evaluate_terms(Terms terms, const Strip& strip, const Planes& to) {
  for (Index y = strip.rows.begin; y < strip.rows.end; ++y) {
    for (Index x = to.box().x.begin; x < to.box().x.end; x += kPack) {
      std::array<double, kPack> sums{};
      for (const Term& term : terms) {
        const float* const values = planes_of(term.field).at(x, y, strip.layer);
        for (Index i = 0; i < kPack; ++i) sums[i] += term.factor * values[i];
      }
      std::ranges::transform(sums, to.at(x, y, strip.layer),
                             [](double sum) { return static_cast<float>(sum); });
    }
  }
}

void assign_planes(int threads, const Planes& to,
                   std::initializer_list<std::pair<double, const Planes*>> terms) {
  parallel_for(threads, to.box().z, [&](Index k) {
    if (terms.size() == 0) return to.fill(k, 0);
    const auto& [first, last] = std::array{*terms.begin(), *(terms.end() - 1)};
    const float* const values = first.second->plane(k);
    const auto a = static_cast<float>(first.first);
    const auto b = static_cast<float>(last.first);
    if (terms.size() == 1) {
      std::transform(values, values + row_values(to), to.plane(k), [a](float x) { return a * x; });
    } else {
      std::transform(values, values + row_values(to), last.second->plane(k), to.plane(k),
                     [a, b](float x, float y) { return a * x + b * y; });
    }
  });
}

std::string place_of(const Grid& grid, const Planes& planes, Index layer, Index cell) {
  return cell_name(grid.is_turned, planes.box().x.begin + cell % planes.pitch(),
                   planes.box().y.begin + cell / planes.pitch(), layer);
}

void CpuFieldOps::allocate(OwnedField& field, Extent extent) {
  if (field) return;
  auto made = std::make_unique<CpuField>();
  made->allocate(extent == Extent::kCells ? domain_.grid.subdomain
                                          : domain_.map_with_halo(domain_.grid.nz - 1));
  field = std::move(made);
}

void CpuFieldOps::load(const HostArray& array, Field& field, bool is_signed) {
  read_field(array, planes_of(field), domain_, is_signed);
}

void CpuFieldOps::store(const Field& field, const HostArray& array) {
  array.write(planes_of(field), domain_.threads);
}

void CpuFieldOps::assign(Field& field, Terms terms) {
  const auto term = [&](int i) {
    return std::pair{terms.begin()[i].factor, &planes_of(terms.begin()[i].field)};
  };
  const Planes& to = planes_of(field);
  terms.size() == 0   ? assign_planes(domain_.threads, to, {})
  : terms.size() == 1 ? assign_planes(domain_.threads, to, {term(0)})
                      : assign_planes(domain_.threads, to, {term(0), term(1)});
}

bool CpuFieldOps::are_equal(const Field& a, const Field& b) {
  const Planes& first = planes_of(a);
  for (Index k = first.box().z.begin; k < first.box().z.end; ++k) {
    if (!std::equal(first.plane(k), first.plane(k) + row_values(first), planes_of(b).plane(k)))
      return false;
  }
  return true;
}

double CpuFieldOps::column_integral(const Field& field) {
  const Planes& planes = planes_of(field);
  const Range layers = planes.box().z;
  std::vector<double> sums(layers.size());
  parallel_for(domain_.threads, layers, [&](Index k) {
    sums[k - layers.begin] = domain_.grid.thickness(k) * sum_of_plane(planes, k);
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

FieldOps::Norms CpuFieldOps::relative_norms(Terms terms, const Field& scale) {
  const Planes& scales = planes_of(scale);
  const Index width = scales.box().x.size();
  double greatest = 0;
  double squares = 0;
  for (Index k = scales.box().z.begin; k < scales.box().z.end; ++k) {
    const auto& [first, last] = std::array{terms.begin(), terms.end() - 1};
    const float* const x = planes_of(first->field).plane(k);
    const float* const y = planes_of(last->field).plane(k);
    const float* const unit = scales.plane(k);
    const auto a = static_cast<float>(first->factor);
    const auto b = static_cast<float>(first == last ? 0 : last->factor);
    for (Index row = 0; row < row_values(scales); row += scales.pitch()) {
#pragma omp simd reduction(max : greatest) reduction(+ : squares)
      for (Index i = row; i < row + width; ++i) {
        const double ratio = std::abs(a * x[i] + b * y[i]) / (unit[i] > 0 ? unit[i] : HUGE_VALF);
        greatest = ratio > greatest ? ratio : greatest;
        squares += ratio * ratio;
      }
    }
  }
  return {greatest, squares};
}

}  // namespace pretilt
