#include "spectrum/synthesis.hpp"

#include "base/parallel.hpp"

namespace pretilt {

Synthesis::Synthesis(const Domain& domain, const SightNodes& nodes, const ShearedGas& gas,
                     const Blend& blend, Index wavelengths, bool polarised)
    : domain_(domain),
      nodes_(nodes),
      gas_(gas),
      blend_(blend),
      polarised_(polarised),
      pixels_(pixels_of(domain.split, seat_of(domain.split))),
      across_(divide_up(pixels_.x.size(), kLineTileLines * kLine)),
      by_thread_(domain.threads) {
  const std::size_t count = nodes.nodes().size();
  for (Scratch& scratch : by_thread_) {
    scratch.gas.resize(count * kLineTileLines * std::min(kLineTileRows, pixels_.y.size()));
    scratch.nodes.resize(count);
    scratch.lines.resize(count * blend.shapes().size());
  }
  for (int parameter = 0; parameter < (polarised ? 4 : 1); ++parameter) {
    stokes_[parameter].allocate({pixels_.x, pixels_.y, {0, std::min(wavelengths, kPass)}});
  }
}

void Synthesis::solve_tile(Index number, Range wavelengths, bool with_lines) {
  const Index x = pixels_.x.begin + number % across_ * kLineTileLines * kLine;
  const Index y = pixels_.y.begin + number / across_ * kLineTileRows;
  const Columns tile{pixels_.x.within({x, x + kLineTileLines * kLine}),
                     pixels_.y.within({y, y + kLineTileRows})};
  Scratch& scratch = by_thread_[thread_index(domain_.threads)];
  gas_.tilt(tile, scratch.gas.data());

  const LineKernels& kernels = domain_.kernels->lines();
  const LineTables tables = blend_.tables(with_lines);
  for (Index row = 0; row < tile.y.size(); ++row) {
    for (Index line = 0; line * kLine < tile.x.size(); ++line) {
      Sightlines sight{scratch.nodes.data(), scratch.lines.data(), {}};
      sight.visible = kernels.describe(
          tables, &scratch.gas[(row * kLineTileLines + line) * scratch.nodes.size()],
          nodes_.paths(), sight);
      for (Index m = wavelengths.begin; m < wavelengths.end; m += kWavelengthsTogether) {
        Emergent result{wavelengths.within({m, m + kWavelengthsTogether}),
                        polarised_ && with_lines,
                        {},
                        stokes_[0].plane_size(),
                        blend_.unit()};
        for (int parameter = 0; parameter < (result.polarised ? 4 : 1); ++parameter) {
          result.stokes[parameter] =
              stokes_[parameter].at(x + line * kLine, y + row, m - wavelengths.begin);
        }
        kernels.transfer(sight, blend_.shapes().first(tables.lines.size()), result);
      }
    }
  }
}

void Synthesis::solve(Range wavelengths, const std::function<void(double)>& progress) {
  const Index between_reports = 32 * Index{domain_.threads};
  for (Index first = 0; first < tiles(); first += between_reports) {
    const Range run{first, std::min(first + between_reports, tiles())};
    parallel_for(domain_.threads, run, [&](Index i) { solve_tile(i, wavelengths, true); });
    progress(static_cast<double>(run.end) / static_cast<double>(tiles()));
  }
}

void Synthesis::solve_continuum() {
  parallel_for(domain_.threads, {0, tiles()}, [&](Index i) { solve_tile(i, {0, 1}, false); });
}

}  // namespace pretilt
