// Calls the arithmetic of scheme/ from CUDA kernels, with one thread for each cell or ray. It is
// only compiled, and so shows that a device back end can use these functions as they are.
#include "scheme/boundaries.hpp"
#include "scheme/diffusion.hpp"
#include "scheme/formal_solution.hpp"
#include "scheme/gas_lookup.hpp"
#include "scheme/heating_filter.hpp"
#include "scheme/optical_depth.hpp"
#include "scheme/scattering.hpp"
#include "scheme/table_lookup.hpp"

using namespace pretilt;

namespace {

struct Medium {
  const Logs<float>* logs;
  Index pitch, plane_size;
};

__device__ Index thread_number() { return Index{blockIdx.x} * blockDim.x + threadIdx.x; }

__device__ auto around(Medium medium, Index cell) {
  return [=](int x, int y, int z) {
    return medium.logs[cell + x + y * medium.pitch + z * medium.plane_size];
  };
}

template <int Taps>
__device__ Logs<float> along_z(Medium medium, const AxisWeights& weights, Index cell) {
  return AxisInterpolator<float, Taps>(weights)(
      [&](int tap) { return around(medium, cell)(0, 0, tap - weights.own); });
}

}  // namespace

__global__ void look_up(AxisMap axis, const TableCell<float>* cells, const float* log_temperatures,
                        Logs<float>* logs, LogDerivatives<float>* derivatives) {
  const Index i = thread_number();
  const float node = floor(table_index(axis, log_temperatures[i]));
  logs[i] = cells[i].logs(0);
  derivatives[i] = cells[i].derivatives(cells_per_octave(axis, node), 0);
}

__global__ void look_up_gas(GasNodes table, const float* density, const float* given,
                            bool is_energy, GasCell<float>* gas) {
  const Index i = thread_number();
  gas[i] = is_energy ? gas_from_energy(table, density[i], given[i])
                     : gas_from_pressure(table, density[i], given[i]);
}

__global__ void prepare_cells(Medium medium, AxisWeights fit, AveragingRules rules,
                              GhostRules ghost, Logs<float>* spline, AveragedGas<float>* averaged,
                              float* ghosts) {
  const Index i = thread_number();
  const auto at = around(medium, i);
  spline[i] = limited_coefficients(at, along_z<kFitTaps>(medium, fit, i), 0.0F);
  averaged[i] = averaged_gas(at, rules);
  ghosts[i] = ghost_log(
      ghost, [&](Index k) { return at(0, 0, static_cast<int>(k)).chi; }, false);
}

__global__ void diffuse(Medium medium, Conductances faces, FacePair pair, float4* results) {
  const Index i = thread_number();
  const auto at = around(medium, i);
  results[i] = {diffusion_heating(at, faces), diffusion_vector(at, pair), source_of_cell(at, true),
                mean_extinction(at(0, 0, 0).chi, at(0, 0, 1).chi)};
}

// A vertical ray with one ordinary and one averaged slab in each layer.
__global__ void solve_rays(Medium spline, const AveragedGas<float>* averaged, AxisWeights weights,
                           LowestFaces lowest, int layers, LinearInV<float>* gains, float* heating,
                           float* force) {
  const Index column = thread_number();
  const auto slab_in = [&](Index cell) {
    return slab_from(along_z<kSlabTaps>(spline, weights, cell), spline.logs[cell].source, 0.0F);
  };
  const BottomInflow<float> inflow = bottom_inflow(around(spline, column), lowest, 4.0F);
  Slab<float> below = slab_in(column);
  LinearInV<float> u = lower_boundary(LowerBoundary::kExtrapolated, 1, below, below.source,
                                      inflow.gradient, inflow.weight);
  for (int k = 0; k < layers; ++k) {
    const Index cell = column + k * spline.plane_size;
    const Slab<float> slab = slab_in(cell);
    if (k > 0) u.slope += dtau_between(below.sqrt_tau, slab.sqrt_tau, 1.0F);
    const Eliminated<float> row = eliminate(u, slab);
    const float to_face = dtau_to_upper_face(slab.sqrt_tau);
    const EliminatedAverage<float> thin = eliminate_average<float>(
        {row.u.offset, row.u.slope + to_face}, averaged[cell].chi / 2, averaged[cell].source);
    gains[2 * cell] = row.gain;
    gains[2 * cell + 1] = thin.gain;
    u = {thin.upper_u.offset, thin.upper_u.slope - to_face};
    below = slab;
  }
  float v = upper_boundary(u, below.sqrt_tau, 0.0F, 0.0F);
  const ForceOnHalves<float> halves = force_around_face(below.sqrt_tau, below.sqrt_tau, 1.0F, v);
  force[column] = force_on_end_slab(below.sqrt_tau, halves.above, v) +
                  attenuate_beam(below.sqrt_tau).gain.at(v);
  for (int n = 2 * layers - 1; n >= 0; --n) {
    const Index cell = column + n / 2 * spline.plane_size;
    const float gain = gains[2 * cell + n % 2].at(v);
    heating[cell] += gain;
    v += gain;
  }
}

__global__ void march(Medium medium, AxisWeights weights, int layers, LineOfSight<float>* lines) {
  const Index column = thread_number();
  LineOfSight<float> line{0, 0, 0};
  Slab<float> near{0, 0};
  for (int k = layers - 1; k >= 0; --k) {
    const Logs<float> logs = along_z<kNodeTaps>(medium, weights, column + k * medium.plane_size);
    const Slab<float> far{exp2(logs.chi / 2), exp2(logs.source)};
    line.cross(segment_between(near, far, 1), static_cast<float>(k + 1), static_cast<float>(k), 1);
    near = far;
  }
  lines[column] = line;
}

__global__ void scatter(Medium medium, FaceRule face, ScatteringCell<float>* cells,
                        const float* j) {
  const Index i = thread_number();
  ScatteringCell<float>& cell = cells[i];
  cell.chi = mean_extinction_of_slabs(around(medium, i));
  cell.conduction = 6 * face_conductance(face, 1 / sqrt(cell.chi), 1 / sqrt(cell.chi));
  cell.source = corrected_source(cell.source_for(j[i]), cell.correction(j[i]),
                                 next_correction_factor(1.0F, 0.0F));
  cell.heating = cell.corrected_heating(j[i], 0);
}

__global__ void advance(Medium medium, BoundRules rules, const LogDerivatives<float>* derivatives,
                        double seconds, float* heating, float* other, float* deferred) {
  const Index i = thread_number();
  const float chi = exp2(medium.logs[i].chi);
  const BandResponse<float> band =
      with_scattering(band_response(around(medium, i), rules, chi, derivatives[i]), derivatives[i],
                      0.5F, chi, 0.0F);
  const double rate = total_response(band.by_source, -band.weight * heating[i], heating[i]);
  const double sound = sound_margin(1);
  const FilteredCell cell(heating_filter(rate * seconds, 0, sound, 1), seconds, rate, 1, heating[i],
                          other[i], deferred[i]);
  heating[i] -= static_cast<float>(cell.withheld());
  deferred[i] = static_cast<float>(cell.deferred_after(1));
  const double gain = estimate_rate(sound, inner_steps_lag(rate * seconds, 0, sound, 2));
  other[i] = moved_estimate(other[i], heating[i], static_cast<float>(gain), 0);
}
