#pragma once

#include "cpu/operator.hpp"
#include "cpu/shortchar/sweep.hpp"

namespace pretilt::shortchar {

// Short characteristics, as hosts use them today, and the same solver on pre-tilted rays. One
// process only.
class ClassicOperator final : public TransferOperator, public ImageMethod {
 public:
  ClassicOperator(CpuDomain& domain, MethodKind kind) : TransferOperator(domain), kind_(kind) {}

  void set_extinction(const Medium& medium, const SweepOutputs& outputs) override;
  void sweep(const Medium& medium, Totals& totals, const Progress& progress) override;
  float ray_weight(Index /*layer*/) const override { return 1; }
  void make_image(const Medium& medium, const View& view, const Progress& progress,
                  Image& image) override;

 private:
  // The angular moments of the intensity in one layer, divided by 4 pi.
  struct Moments {
    Plane mean, flux_x, flux_y, flux_z;
  };

  void load(const Medium& medium);
  Plane entering(const Medium& medium, const Sweep& sweep, double diffusion_weight) const;
  Interpolation interpolation() const;
  std::vector<Moments> moments(const Medium& medium, const Progress& progress) const;
  Plane face_flux(const std::vector<Moments>& moments, Index face) const;

  MethodKind kind_;
  double diffusion_weight_ = 0;
  std::vector<Layer> layers_;
};

}  // namespace pretilt::shortchar
