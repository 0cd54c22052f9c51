#include "observe/load_band.hpp"

#include "drivers/band_solver.hpp"

namespace pretilt {

GasInputs load_band(CpuBackend& cpu, const ObserveSettings& settings, const ObservedBand& band,
                    std::span<const OwnedField> ambient, Convergence& convergence) {
  if (!band.source.may_scatter()) {
    BandLoader{cpu.domain, cpu.transfer.gas, cpu.transfer.medium, settings.transfer}.load(
        band.source);
    return band.gas;
  }
  const TransferRequest request{settings.transfer, {band.source}};
  const Backend backend = cpu.operations();
  cpu.domain.comm.share_errors([&] {
    backend.transfer.prepare(request);
    backend.scattering->prepare();
  });
  if (!cpu.transfer.load_alone(band.source)) return band.gas;
  const bool is_remembered = band.number >= 0 && band.number < std::ssize(ambient);
  converge_scattering(backend, settings.scattering,
                      is_remembered ? ambient[band.number].get() : nullptr,
                      /*is_time_step=*/false, band.name, convergence);
  backend.scattering->apply_correction(/*is_last=*/true);
  GasInputs gas = band.gas;
  gas.log_scattering = &cpu.scattering.log_over_planck();
  return gas;
}

double count_clamped_cells(const CpuBackend& cpu) {
  auto cells = static_cast<double>(cpu.transfer.gas.clamped_cells());
  cpu.domain.comm.sum({&cells, 1});
  return cells;
}

}  // namespace pretilt
