#include "files/io/frame.hpp"

#include <cmath>

#include "support/base/constants.hpp"
#include "support/base/error.hpp"
#include "support/base/limits.hpp"

namespace pretilt::io {
namespace {

template <class Measure>
double mean_of_known(const Map& map, const Measure& measure, double if_none = 0) {
  double sum = 0;
  double count = 0;
  for (const float value : map.values) {
    if (std::isnan(value)) continue;
    sum += measure(value);
    ++count;
  }
  return count > 0 ? sum / count : if_none;
}

}  // namespace

bool ViewSpec::is_radio() const { return wavelength >= limits::kShortestRadioWave; }

const char* ViewSpec::kind() const {
  return is_radio() ? "brightness temperature" : response.empty() ? "intensity" : "thin light";
}

const char* Picture::unit() const {
  return !view.response.empty() ? ""
         : view.wavelength != 0 ? "erg s-1 cm-3 sr-1"
                                : "erg s-1 cm-2 sr-1";
}

Map Picture::shown() const {
  Map map = intensity;
  if (!view.is_radio()) return map;
  const double kelvin = std::pow(1e-7 * view.wavelength, 4) / (2 * cgs::kLight * cgs::kBoltzmann);
  for (float& value : map.values) value = static_cast<float>(kelvin * value);
  return map;
}

double ViewSpec::nominal_wavelength() const {
  return wavelength != 0 ? wavelength : band == PRETILT_BAND_REFERENCE ? 500 : 0;
}

std::string ViewSpec::colour() const {
  if (!response.empty()) return concat(Path(response).stem().string(), " at ", wavelength, " nm");
  if (is_radio()) return concat(wavelength / 1e6, " mm");
  return wavelength != 0                  ? concat(wavelength, " nm")
         : band == PRETILT_BAND_REFERENCE ? "500 nm band"
                                          : concat("band ", band);
}

std::string ViewSpec::label() const {
  return concat("mu ", mu, phi != 0 ? concat(" phi ", phi) : "", ", ", colour());
}

double Map::mean(double if_none) const {
  return mean_of_known(
      *this, [](double value) { return value; }, if_none);
}

// Wide enough for granulation even if the first frame is still smooth.
Scale grey_scale_for(const Map& intensity) {
  const double mean = intensity.mean();
  const double rms = std::sqrt(
      mean_of_known(intensity, [&](double value) { return (value - mean) * (value - mean); }));
  const double spread = std::max({3 * rms, 0.25 * mean, 1e-30});
  return {std::max(mean - spread, 0.0), mean + spread};
}

}  // namespace pretilt::io
