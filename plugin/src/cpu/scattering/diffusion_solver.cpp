#include "cpu/scattering/diffusion_solver.hpp"

#include <cmath>
#include <numbers>

namespace pretilt {
namespace {

// A face's conductance is its flux over 4 pi, per difference of J. Its resistance is the inverse.
// These are that of a black body, and that of the vacuum above diffusing gas.
constexpr float kBlackBodyResistance = 4;
constexpr float kVacuumResistance = std::numbers::sqrt3_v<float>;
// Thin gas would conduct without limit, so a face's resistance is at least this. Real radiation
// streams sideways no faster than the first allows.
constexpr double kMinSidewaysResistance = 1;
constexpr double kMinUpwardResistance = 1e-3;

constexpr Index kMaxIterations = 60;

FaceRule face_rule(double area, double gap, double min_resistance) {
  return {static_cast<float>(area / (3 * gap)), static_cast<float>(area / min_resistance)};
}

// Of a cell's face toward vacuum. The cell has this size across the face.
float open_conductance(float size, float sqrt_path) {
  return 1 /
         std::min(kVacuumResistance + 1.5F * size / sqrt_path / sqrt_path, kBlackBodyResistance);
}

}  // namespace

void DiffusionSolver::allocate() {
  multigrid_.allocate();
  cells_.sqrt_path.allocate(multigrid_.finest().solution.box());
  for (Planes* planes : {&search_.solution, &search_.direction, &search_.product})
    planes->allocate(domain_.grid.subdomain);
  rules_.resize(domain_.grid.nz);
}

void DiffusionSolver::find_upward_faces(Range layers) const {
  const Box& cells = multigrid_.finest().cells;
  const Box faces{cells.x, cells.y, {cells.z.begin - 1, cells.z.end}};
  for_each_row(domain_.threads, faces, [&](const SubdomainRow& row) {
    const bool is_below = row.layer < 0;
    const ScatteringLayer& rules = rules_[is_below ? 0 : row.layer];
    const float* const own = row.of(cells_.sqrt_path, 0, is_below ? 1 : 0);
    const float* const above = row.of(cells_.sqrt_path, 0, 1);
    float* const result = row.of(multigrid_.finest().upward);
    if (is_below || row.layer == layers.end - 1) {
      const float area = is_below && medium_.given.bottom ? 0 : 1;
      for (Index i = 0; i < row.width; ++i)
        result[i] = area * open_conductance(rules.height, own[i]);
      return;
    }
    std::transform(own, own + row.width, above, result, [rule = rules.upward](float a, float b) {
      return face_conductance(rule, a, b);
    });
  });
}

void DiffusionSolver::add_side_losses(const ScatteringRow& row) const {
  const Grid& grid = domain_.grid;
  const auto add = [&](Index i, double spacing) {
    const auto size = static_cast<float>(spacing / grid.unit());
    row.of(row.grid.absorption)[i] +=
        row.rules.height / size * open_conductance(size, row.of(cells_.sqrt_path)[i]);
  };
  if (grid.sides.x == Side::kVacuum) {
    if (row.x == 0) add(0, grid.dx);
    if (row.x + row.width == grid.nx) add(row.width - 1, grid.dx);
  }
  if (grid.sides.y == Side::kVacuum && (row.y == 0 || row.y == grid.ny - 1)) {
    for (Index i = 0; i < row.width; ++i) add(i, grid.dy);
  }
}

void DiffusionSolver::set_medium() {
  const Grid& grid = domain_.grid;
  const Range layers = medium_.extremes().without_empty_top(grid.layers());
  multigrid_.set_layers(layers);
  box_cells_ = layers.size() * grid.nx * grid.ny;
  for (Index k = 0; k < layers.end; ++k) {
    const double height = grid.thickness(k) / grid.unit();
    const auto sideways = [&](double spacing, Index count) {
      const double gap = spacing / grid.unit();
      return face_rule(count > 1 ? height / gap : 0, gap, kMinSidewaysResistance);
    };
    rules_[k] = {
        static_cast<float>(height), sideways(grid.dx, grid.nx), sideways(grid.dy, grid.ny),
        face_rule(1, (grid.centre(k + 1) - grid.centre(k)) / grid.unit(), kMinUpwardResistance),
        k == 0 && !medium_.given.bottom && !medium_.has_bottom_intensity};
  }
  const auto& [x, y, z] = multigrid_.finest().cells;
  if (z.empty()) return;
  const ScatteringKernels& kernels = domain_.kernels->scattering;
  for_each_row(domain_.threads, {x.widened(1), y.widened(1), z.widened(1)},
               [&](const SubdomainRow& row) {
                 kernels.find_sqrt_paths(row.of(medium_.log_extinction), row.of(cells_.sqrt_path),
                                         row.width);
               });
  find_upward_faces(layers);
}

// Conjugate gradients in the form that allows a preconditioner without symmetry (Notay 2000, SIAM
// J. Sci. Comput. 22, 1444). The multigrid's last solution is not wasted, but added.
void DiffusionSolver::solve(double dark, double reduction, double tolerance) {
  const ColumnGrid& fine = grid();
  const ScatteringKernels& kernels = domain_.kernels->scattering;
  double target = tolerance * tolerance * static_cast<double>(box_cells_);
  double curvature = 0;  // p A p
  Index iteration = 0;
  for (;; ++iteration) {
    multigrid_.solve();
    const auto [with_residual, with_image, squares] =
        sum_rows<3>(domain_, fine.cells, [&](const SubdomainRow& row, auto& sums) {
          kernels.add_products(whole(row), iteration == 0 ? fine.right_side : search_.product,
                               static_cast<float>(dark), sums);
        });
    if (iteration == 0) target = std::max(target, reduction * reduction * squares);
    if (!(squares > target) || iteration == kMaxIterations) break;
    const auto beta = static_cast<float>(iteration == 0 ? 0 : -with_image / curvature);
    curvature = sum_rows<1>(domain_, fine.cells, [&](const SubdomainRow& row, auto& sums) {
      sums[0] += kernels.update_direction(whole(row), search_, beta);
    })[0];
    const auto alpha = static_cast<float>(with_residual / curvature);
    if (!(curvature > 0) || !std::isfinite(alpha)) break;
    for_each_row(domain_.threads, fine.cells, [&](const SubdomainRow& row) {
      kernels.update_solution(whole(row), search_, alpha, iteration == 0);
    });
  }
  if (iteration == 0) return;
  for_each_row(domain_.threads, fine.cells, [&](const SubdomainRow& row) {
    float* const j = row.of(fine.solution);
    std::transform(j, j + row.width, row.of(search_.solution), j, std::plus());
  });
  multigrid_.fetch_halo();
}

}  // namespace pretilt
