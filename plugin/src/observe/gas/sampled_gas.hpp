// The host's gas on this rank's lines of sight, a tile at a time.
#pragma once

#include <span>
#include <vector>

#include "observe/gas/gas_inputs.hpp"
#include "observe/rays/sheared_fields.hpp"

namespace pretilt {

class SampledGas {
 public:
  // Not collective. The lines of sight cross the layers `crossed`.
  SampledGas(const CpuDomain& domain, const Accuracy& accuracy, const View& view, Range crossed,
             const GasInputs& inputs, ShearedFields::Buffers& buffers);

  // Collective. Reads the host's arrays. `phi` is the view's azimuth, which defines Stokes Q.
  void fetch(const Direction& toward, double phi);
  // Interpolates these fields at these samples of a tile's rays. Each thread has its own memory.
  void sample(const PixelTile& tile, std::span<const GasSample::Field> fields, Range samples) const;
  SampledRays rays(const PixelTile& tile, Index pack) const;

  // The model, with this gas's scattering and the accuracy's refinement.
  EmissionModel refined(EmissionModel model) const {
    model.scatters = inputs_.log_scattering != nullptr;
    model.refinement = refinement_;
    return model;
  }
  const ShearedFields& cells() const { return cells_; }
  std::span<const GasSample::Field> fields() const { return fields_; }

 private:
  void remove_gas_in_vacuum(const PixelTile& tile, Index n) const;
  static constexpr Index kPacksInTile = kGasTileWidth / kPack * kGasTileRows;

  GasSample* samples_of(const PixelTile& tile, Index pack) const {
    return &on_rays_[(tile.thread * kPacksInTile + pack) * cells_.samples().count()];
  }

  GasInputs inputs_;
  float refinement_;
  std::vector<GasSample::Field> fields_;
  ShearedFields cells_;
  Planes& subdomain_;
  mutable std::vector<GasSample> on_rays_;  // [thread][pack][sample]
};

}  // namespace pretilt
