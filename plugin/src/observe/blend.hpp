// The lines of one spectrum and its continuum, tabulated for the kernels.
#pragma once

#include "physics/lines/line.hpp"
#include "physics/opacity/continuum.hpp"

namespace pretilt {

class Blend {
 public:
  // `continuum` is the table of `gas` at the first line. Wavelengths are in nm, and turbulence
  // cm/s.
  Blend(const std::vector<SpectralLine>& lines, const std::vector<Element>& elements,
        const Continuum& gas, const OpacityTable& continuum, const std::vector<double>& wavelengths,
        double turbulence);
  Blend(const Blend&) = delete;
  Blend& operator=(const Blend&) = delete;

  const LineTables& tables() const { return tables_; }
  std::span<const LineShape> shapes() const { return shapes_; }
  // Of the kernels' intensities, in erg/s/cm^2/sr per cm.
  float unit() const { return unit_; }

 private:
  struct Stored {
    std::vector<float> log_strength, log_damping, offsets;
    std::vector<ZeemanComponent> pattern;
  };

  std::vector<Stored> stored_;
  std::vector<LineTables::Line> lines_;
  std::vector<LineShape> shapes_;
  LineTables tables_;
  float unit_;
};

}  // namespace pretilt
