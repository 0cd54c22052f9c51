#include "cpu/scattering/scattering.hpp"

#include <cmath>
#include <numeric>

namespace pretilt {
namespace {

// Cells whose source function is below this fraction of the intensity at the top need not converge
// relative to their own.
constexpr double kDarkFraction = 1e-3;
// The diffusion equation's error must fall by these factors, or to this fraction of the iteration's
// tolerance. Finer solutions save no sweeps, as the diffusion approximation itself is no better.
constexpr double kReductionAtStart = 0.01;
constexpr double kReduction = 0.2;
constexpr double kFractionOfTolerance = 0.1;

}  // namespace

template <class Visit>
void Scattering::for_each_row_with_gas(const Visit& visit) const {
  for_each_row(domain_.threads, diffusion_.grid().cells,
               [&](const SubdomainRow& row) { visit(diffusion_.whole(row)); });
}

bool Scattering::thin_gas_has_slabs() const {
  return TransferOperator::gives_thin_gas_slabs(domain_.grid, transfer_.request().settings);
}

void Scattering::prepare() {
  const Box& box = domain_.grid.subdomain;
  for (Planes* planes : {&cells_.extinction, &cells_.planck, &cells_.source, &cells_.correction,
                         &cells_.factors, &cells_.excess, &cells_.planck_excess}) {
    planes->allocate(box);
  }
  from_below_.allocate({box.x, box.y, {0, 1}});
  diffusion_.allocate();
  cells_.sweep.allocate(domain_, transfer_.for_scattering(transfer_.request().outputs));
  thin_layers_.resize(domain_.grid.nz);
}

// For the present source function.
void Scattering::note_thin_layers() {
  const Range layers = diffusion_.grid().cells.z;
  for (Index k = layers.begin; k < layers.end; ++k)
    thin_layers_[k] = operator_->thin_layer(medium_, k);
}

// Fills a row's AveragedGas, and its sqrt_ordinary_fraction unless that is null.
SlabKinds Scattering::find_thin_gas(const ScatteringRow& row, float* extinction, float* source,
                                    float* sqrt_ordinary) const {
  const auto& [kinds, rules] = thin_layers_[row.layer];
  const CellKernels& kernels = domain_.kernels->cells;
  const MediumPatch cells = medium_.patch({row.y, row.y + 1}, row.layer);
  const Index padded = round_up(row.width, kPack);
  if (kinds.averaged) {
    kernels.find_averages(cells, rules, extinction, source);
  } else {
    for (float* values : {extinction, source}) std::fill_n(values, padded, 0.0F);
  }
  if (sqrt_ordinary != nullptr && kinds.averaged && kinds.ordinary) {
    kernels.find_sqrt_ordinary(cells, rules.log_thin, sqrt_ordinary);
  } else if (sqrt_ordinary != nullptr) {
    std::fill_n(sqrt_ordinary, padded, kinds.ordinary ? 1.0F : 0.0F);
  }
  return kinds;
}

void Scattering::begin(const Field* ambient) {
  const ScatteringKernels& kernels = domain_.kernels->scattering;
  operator_ = &transfer_.begin_band();
  cells_.heating_unit = static_cast<float>(4 * kPi * medium_.source_unit / domain_.grid.unit());
  diffusion_.set_medium();
  note_thin_layers();
  for_each_row_with_gas([&](const ScatteringRow& row) {
    float *extinction = row.of(cells_.extinction), *source = row.of(cells_.planck_excess);
    find_thin_gas(row, extinction, source, row.of(cells_.correction));
    kernels.set_up(row, {extinction, source, row.of(cells_.correction)});
    diffusion_.add_side_losses(row);
  });
  diffusion_.factorise();

  // With B as its source, the diffusion equation gives J in Eddington's approximation.
  if (ambient == nullptr) diffusion_.solve(kDarkFraction, kReductionAtStart, 0);
  const Planes& guess = ambient != nullptr ? planes_of(*ambient) : diffusion_.grid().solution;
  const auto scale = static_cast<float>(ambient != nullptr ? 1 / medium_.source_unit : 1);
  for_each_row_with_gas(
      [&](const ScatteringRow& row) { kernels.guess_source(row, row.of(guess), scale); });
  medium_.find_extremes();
}

// Collective. In the medium's unit.
double Scattering::dark_intensity() const {
  const Grid& grid = domain_.grid;
  std::array<double, 2> sums{sum_of_plane(cells_.sweep.top_flux, grid.nz - 1), 0};
  if (medium_.has_top_intensity && grid.subdomain.z.end == grid.nz) {
    for (Index y = grid.subdomain.y.begin; y < grid.subdomain.y.end; ++y) {
      const float* const row = medium_.top_intensity.at(grid.subdomain.x.begin, y, grid.nz - 1);
      sums[1] = std::accumulate(row, row + grid.subdomain.x.size(), sums[1]);
    }
  }
  domain_.comm.sum(sums);
  const double flux = std::abs(sums[0]) / grid.columns() + medium_.given.beam;
  return kDarkFraction * (flux / (kPi * medium_.source_unit) + sums[1] / grid.columns()) +
         std::exp2(kDiscontinuityFade - kLogSourceRange);
}

// No formula gives the mean source function with which a cell's ordinary slabs have emitted, but in
// thin gas it is J - g / chi. This leaves it in `excess`.
void Scattering::measure_mean_source(const ScatteringRow& row) const {
  const float *extinction = row.of(cells_.extinction), *heating = row.of(cells_.sweep.heating);
  const float* const intensity = row.of(cells_.sweep.mean_intensity);
  float* const mean = row.of(cells_.excess);
  const auto source_unit = static_cast<float>(medium_.source_unit);
  for (Index i = 0; i < row.width; ++i) {
    if (extinction[i] > 0)
      mean[i] = intensity[i] / source_unit - heating[i] / cells_.heating_unit / extinction[i];
  }
}

ScatteringOps::Corrections Scattering::find_correction(double tolerance) {
  const ScatteringKernels& kernels = domain_.kernels->scattering;
  medium_.fetch_neighbours();
  cells_.sweep.clear(transfer_.for_scattering(transfer_.totals.outputs));
  operator_->sweep(medium_, cells_.sweep, {});

  const double dark = dark_intensity();
  const bool measures = thin_gas_has_slabs();
  note_thin_layers();
  for_each_row_with_gas([&](const ScatteringRow& row) {
    float *extinction = row.of(row.grid.right_side), *source = row.of(cells_.excess);
    if (find_thin_gas(row, extinction, source, nullptr).averaged && measures)
      measure_mean_source(row);
    kernels.find_residual(row, {extinction, source, nullptr});
  });
  diffusion_.solve(dark, kReduction, kFractionOfTolerance * tolerance);

  const Box& box = diffusion_.grid().cells;
  const auto strips =
      results_of_strips<2>(domain_.threads, box, [&](const SubdomainRow& row, auto& norms) {
        kernels.find_correction(diffusion_.whole(row), static_cast<float>(dark), norms);
      });
  Corrections corrections{std::vector<double>(domain_.grid.nz), 0};
  for (Index i = 0; const auto& [squares, greatest] : strips) {
    corrections.squares[box.z.begin + i++ / Strip::count_in(box.y)] +=
        std::isnan(squares) ? HUGE_VAL : squares;
    corrections.max = std::max(corrections.max, greatest);
  }
  return corrections;
}

void Scattering::apply_correction(bool is_last) {
  for_each_row_with_gas([&](const ScatteringRow& row) {
    domain_.kernels->scattering.apply_correction(row, is_last ? 1 : HUGE_VALF);
  });
  medium_.find_extremes();
}

const Planes& Scattering::log_over_planck() {
  assign_planes(domain_.threads, cells_.correction, {});
  for_each_row_with_gas([&](const ScatteringRow& row) {
    for (Index i = 0; i < row.width; ++i)
      row.of(cells_.correction)[i] = std::log2(row.of(cells_.source)[i] / row.of(cells_.planck)[i]);
  });
  return cells_.correction;
}

// J is smooth, so the excess of B is the measured one of S over epsilon. That estimate gets the
// weight epsilon B / S, which leaves excess * B / S. The cell-averaged value gets the other weight,
// since measuring it would take a sweep of its own.
void Scattering::estimate_planck_excess() const {
  for_each_row_with_gas([&](const ScatteringRow& row) {
    const float *epsilon = row.of(medium_.epsilon), *planck = row.of(cells_.planck);
    const float *source = row.of(cells_.source), *excess = row.of(cells_.excess);
    float* const result = row.of(cells_.planck_excess);
    for (Index i = 0; i < row.width; ++i) {
      const float thermal = std::min(epsilon[i] * planck[i] / source[i], 1.0F);
      result[i] = excess[i] / source[i] * planck[i] + (1 - thermal) * result[i];
    }
  });
}

// What the last correction adds to the heating is taken from the flux that leaves the column.
// Transparent cells remember the ambient intensity below them, for when gas arrives.
void Scattering::correct_heating(const Planes* ambient) {
  const Grid& grid = domain_.grid;
  const Box& box = diffusion_.grid().cells;
  from_below_.fill(0, 0);
  parallel_for(domain_.threads, box.y, [&](Index y) {
    for (Index k = box.z.begin; k < box.z.end; ++k) {
      const ScatteringRow row = diffusion_.whole({box.x.begin, y, k, box.x.size()});
      float* const remembered = ambient == nullptr ? nullptr : row.of(*ambient);
      if (remembered != nullptr && k > box.z.begin)
        std::copy_n(row.of(*ambient, 0, -1), row.width, remembered);
      domain_.kernels->scattering.correct_heating(
          row, static_cast<float>(grid.thickness(k)),
          row.rules.is_bottom ? row.of(from_below_)
                              : cells_.sweep.top_flux.at(row.x, y, grid.nz - 1),
          remembered);
    }
  });
}

void Scattering::add_band(Field* ambient) {
  const RateBound::Scatterers scatterers{cells_.extinction, cells_.planck};
  transfer_.add_source_and_bound(&scatterers);
  if (thin_gas_has_slabs()) estimate_planck_excess();
  correct_heating(ambient == nullptr ? nullptr : &planes_of(*ambient));

  Totals& totals = transfer_.totals;
  const Totals& band = cells_.sweep;
  const auto add = [&](const Planes& part, const Planes& sum) {
    totals.bands == 0 ? assign_planes(domain_.threads, sum, {{1, &part}})
                      : assign_planes(domain_.threads, sum, {{1, &sum}, {1, &part}});
  };
  add(band.heating, totals.heating);
  add(band.top_flux, totals.top_flux);
  add(band.bottom_flux, totals.bottom_flux);
  if (totals.outputs.mean_intensity) add(band.mean_intensity, totals.mean_intensity);
  for (const std::size_t i : totals.outputs.moments) add(band.moments[i], totals.moments[i]);
  totals.extra_bottom_flux += band.extra_bottom_flux - sum_of_plane(from_below_, 0);
  totals.side_flux += band.side_flux;
  totals.finite = totals.finite && band.finite;
  totals.discontinuous_layers = std::max(totals.discontinuous_layers, band.discontinuous_layers);
  ++totals.bands;
}

}  // namespace pretilt
