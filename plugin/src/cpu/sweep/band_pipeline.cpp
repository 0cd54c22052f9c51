#include "cpu/sweep/band_pipeline.hpp"

namespace pretilt {

void BandPipeline::reserve(const TransferSettings& settings, const SweepOutputs& outputs,
                           bool with_derivatives) {
  odd_transfer_.set_geometry(settings, outputs);
  if (!with_derivatives) return;
  odd_medium_.source_derivative.allocate(even_.medium.source_derivative.box());
  odd_medium_.extinction_derivative.allocate(even_.medium.extinction_derivative.box());
}

void BandPipeline::add_band(Index band, const Pass& pass, Totals& totals,
                            const Progress& progress) {
  const BandBuffers now = buffers_of(band);
  const BandBuffers other = buffers_of(band + 1);  // it passes from the last band to the next
  const bool has_next = band + 1 < pass.bands;
  const auto plan = [&](const BandBuffers& buffers) {
    buffers.medium.fetch_neighbours();
    buffers.transfer.set_extinction(buffers.medium, totals.outputs);
  };
  if (has_next) pass.read(band + 1, other.medium);
  band == 0 ? plan(now) : other.transfer.collect(other.medium, totals);
  if (has_next) {
    pass.finish(band + 1, other.medium);
    plan(other);
  }
  const auto prepare = [&](Index which) {
    const BandBuffers buffers = buffers_of(which);
    return buffers.transfer.prepare(buffers.medium, {.is_first = which == 0,
                                                     .is_last = which + 1 == pass.bands,
                                                     .bounds_rates = pass.bounds_rates});
  };
  if (band == 0) prepare(0).finish();
  CellTasks tasks = has_next ? prepare(band + 1) : CellTasks{};
  now.transfer.solve(now.medium, totals, std::move(tasks),
                     pass.before_heating(now.medium, now.transfer), progress);
  if (!has_next) now.transfer.collect(now.medium, totals);
}

}  // namespace pretilt
