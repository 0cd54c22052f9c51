#pragma once

#include "transfer/medium/method.hpp"
#include "transfer/shortchar/sweep.hpp"

namespace pretilt::shortchar {

// The methods that hosts use today, and their twin without intensity diffusion. One process only.
class ClassicMethod : public Method {
 public:
  ClassicMethod(Domain& domain, MethodKind kind);

  void add_heating(Medium& medium, const TransferSettings& settings, Totals& totals,
                   const LogsAreFree& logs_are_free) override;
  void make_image(Medium& medium, const View& view, Image& image) override;

 private:
  // The angular moments of the intensity in one layer, divided by 4 pi.
  struct Moments {
    Plane mean, flux_x, flux_y, flux_z;
  };

  void load(const Medium& medium);
  Plane entering(const Medium& medium, const Sweep& sweep, double diffusion_share) const;
  Interpolation interpolation() const;
  std::vector<Moments> moments(const Medium& medium, const TransferSettings& settings) const;
  Plane face_flux(const std::vector<Moments>& moments, Index face, bool diffusive_bottom) const;

  Domain& domain_;
  const Grid& grid_;
  MethodKind kind_;
  std::vector<Layer> layers_;
};

}  // namespace pretilt::shortchar
