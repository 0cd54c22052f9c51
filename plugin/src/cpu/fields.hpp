// The CPU's fields, and loops over their cells. A cell is its place in a plane.
#pragma once

#include <array>
#include <span>
#include <utility>

#include "backend/backend.hpp"
#include "cpu/cpu_domain.hpp"

namespace pretilt {

struct CpuField final : Field, Planes {
  void copy_to(const Planes& planes) const override;
};

inline const Planes& planes_of(const Field& field) { return static_cast<const CpuField&>(field); }

// In one plane, with the rows' padding.
inline Index row_values(const Planes& planes) { return planes.pitch() * planes.box().y.size(); }

// Calls visit(cell) for the cells in some rows of a plane.
template <class Visit>
void for_cells_in(const Planes& planes, Range rows, const Visit& visit) {
  const Index width = planes.box().x.size();
  for (Index y = rows.begin; y < rows.end; ++y) {
    const Index first = (y - planes.box().y.begin) * planes.pitch();
    for (Index cell = first; cell < first + width; ++cell) visit(cell);
  }
}

// A batch of cells in one plane, and a value for each. It fits on a thread's stack.
using Cells = std::span<const Index>;
constexpr Index kMaxBatch = 1024;
template <class T>
using PerCell = std::array<T, kMaxBatch>;

// Calls visit(cells) with batches of those in some rows whose margin(cell) is positive. They lie in
// patches, so this passes over whole packs without one, and does not branch within the others.
template <class Margin, class Visit>
void for_batches_where_positive(const Planes& planes, Range rows, const Margin margin,
                                const Visit& visit) {
  const Index width = planes.box().x.size();
  PerCell<Index> cells;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  std::size_t count = 0;
  for (Index y = rows.begin; y < rows.end; ++y) {
    const Index row = (y - planes.box().y.begin) * planes.pitch();
    for (Index x = 0; x < width; x += kPack) {
      std::array<std::int32_t, kPack> chosen;  // NOLINT(cppcoreguidelines-pro-type-member-init)
      std::int32_t any = 0;
#pragma omp simd reduction(| : any)
      for (Index i = 0; i < kPack; ++i) any |= chosen[i] = margin(row + x + i) > 0 ? 1 : 0;
      for (Index i = 0; any != 0 && i < std::min(kPack, width - x); ++i) {
        cells[count] = row + x + i;
        count += chosen[i];
      }
      if (count + kPack > kMaxBatch) visit(Cells(cells.data(), std::exchange(count, 0)));
    }
  }
  if (count > 0) visit(Cells(cells.data(), count));
}

double sum_of_plane(const Planes& planes, Index layer);
// Sets a strip of `to` to the sum of these terms, which is taken in double precision.
void evaluate_terms(Terms terms, const Strip& strip, const Planes& to);
// As FieldOps::assign, for any planes that cover the same box.
void assign_planes(int threads, const Planes& to,
                   std::initializer_list<std::pair<double, const Planes*>> terms);
// For messages.
std::string place_of(const Grid& grid, const Planes& planes, Index layer, Index cell);

class CpuFieldOps final : public FieldOps {
 public:
  explicit CpuFieldOps(const CpuDomain& domain) : domain_(domain) {}

  void allocate(OwnedField& field, Extent extent) override;
  bool owns(const Field& field) const override {
    return dynamic_cast<const CpuField*>(&field) != nullptr;
  }
  void load(const HostArray& array, Field& field, bool is_signed) override;
  void store(const Field& field, const HostArray& array) override;
  void assign(Field& field, Terms terms) override;
  bool are_equal(const Field& a, const Field& b) override;
  double column_integral(const Field& field) override;
  Norms relative_norms(Terms terms, const Field& scale) override;

 private:
  const CpuDomain& domain_;
};

}  // namespace pretilt
