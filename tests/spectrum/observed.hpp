// Spectra of a rig.
#pragma once

#include <complex>

#include "physics/lines/absorber.hpp"
#include "support/base/json.hpp"
#include "support/rig.hpp"

namespace pretilt::test {

inline std::vector<double> evenly(double first, double last, Index count) {
  std::vector<double> values(count);
  for (Index i = 0; i < count; ++i) values[i] = std::lerp(first, last, i / (count - 1.0));
  return values;
}

// The third index of a cube is the wavelength.
struct Observed {
  Field i, q, u, v, continuum;

  // The largest difference in any parameter, over the mean continuum.
  double from(const Observed& other) const {
    double most = 0;
    for (const auto part : {&Observed::i, &Observed::q, &Observed::u, &Observed::v}) {
      const double difference = (this->*part - other.*part).largest();
      most = std::isnan(most) || difference < most ? most : difference;
    }
    return most / continuum.mean();
  }
};

struct Observing {
  std::string lines = "fe-617.33";
  std::vector<double> picometres = evenly(-30, 30, 13);  // from the first line
  double mu = 1, phi = 0;
  std::function<void(pretilt_spectrum&)> change = [](pretilt_spectrum&) {};

  double centre(const Rig& rig) const {
    return Json::parse(rig.solver().text("lines"))[lines.substr(0, lines.find(','))]["wavelength"];
  }
  Observed of(const Rig& rig) const { return onto(rig, rig.blank(true)); }
  Observed onto(const Rig& rig, const Field& map) const {
    std::vector<double> wavelengths = picometres;
    const double middle = centre(rig);
    for (double& wavelength : wavelengths) wavelength = middle + 1e-3 * wavelength;
    const Field cube(map.nx, map.ny, std::ssize(wavelengths), NAN);
    Observed result{cube, cube, cube, cube, map};
    const std::array arrays{result.i.array(), result.q.array(), result.u.array(), result.v.array(),
                            result.continuum.array()};
    pretilt_spectrum spectrum{.struct_size = sizeof spectrum,
                              .mu = mu,
                              .phi = phi,
                              .lines = lines.c_str(),
                              .count = cube.nz,
                              .wavelengths = wavelengths.data(),
                              .microturbulence = 1e5,
                              .stokes_i = arrays.data(),
                              .stokes_q = &arrays[1],
                              .stokes_u = &arrays[2],
                              .stokes_v = &arrays[3],
                              .continuum = &arrays[4]};
    change(spectrum);
    rig.solver().call(pretilt_compute_spectrum, &spectrum);
    return result;
  }
};

// `x` is PRETILT_VELOCITY_X or PRETILT_MAGNETIC_X.
inline void bind_uniform(Rig& rig, int x, std::array<double, 3> vector) {
  for (int m = 0; m < 3; ++m) rig.bind(x + m, rig.sample([&](auto...) { return vector[m]; }));
}

// The rig's Sun with flows of some km/s and a twisted field of about a kilogauss.
inline void bind_active_sun(Rig& rig) {
  rig.bind_sun();
  const pretilt_grid grid = rig.solver().grid();
  for (int m = 0; m < 6; ++m) {
    rig.bind(PRETILT_VELOCITY_X + m, rig.sample([&](double x, double y, double z) {
      return (m < 3 ? 2e5 : 800) *
             std::sin(2 * kPi * (x / (grid.nx * grid.dx) + m % 2 * y / (grid.ny * grid.dy)) +
                      6 * z / grid.z_faces[grid.nz] + m);
    }));
  }
}

// One line in gas of one temperature, from the parts that the kernels put together.
struct LineAbsorber {
  LineAbsorber(const SpectralLine& line, const std::vector<Element>& elements, double kelvin)
      : line(line), elements(elements), kelvin(kelvin) {}

  // The extinction's integral over ln(wavelength), in 1/cm.
  double strength(const GasState& gas) const {
    return strength_of(line, elements) *
           atoms_of_stage(*line.atom, line.stage, elements, kelvin)(gas) *
           std::exp(-line.excitation * cgs::kElectronVolt / (cgs::kBoltzmann * kelvin)) *
           -std::expm1(-cgs::kRadiation / (line.vacuum_wavelength() * kelvin));
  }
  double damping(const GasState& gas) const {
    const Damping parts = damping_of(line);
    return parts.radiative +
           (parts.for_each_atom * damping_pressure(gas) *
                std::pow(kelvin / 1e4, damping_power(line)) +
            parts.for_each_electron * gas.electron_pressure * std::pow(kelvin / 1e4, 1.0 / 6)) /
               (cgs::kBoltzmann * kelvin);
  }

  SpectralLine line;
  std::vector<Element> elements;
  double kelvin;
};

// w(x + i a) by the trapezoidal rule on its defining integral, with the pole's term added
// (Matta & Reichel 1971). The points lie to either side of x.
inline std::complex<double> exact_faddeeva(double a, double x) {
  constexpr double kStep = 0.5;
  const std::complex z(x, a);
  const double first = x - kStep * (std::round(x / kStep) + 13.5);
  std::complex<double> sum = 0;
  for (int k = 0; k < 28; ++k)
    sum += std::exp(-std::pow(first + k * kStep, 2)) / (z - (first + k * kStep));
  return std::complex(0.0, kStep / kPi) * sum +
         (a < kPi / kStep ? 2.0 * std::exp(-z * z) / (1 + std::exp(2 * kPi * a / kStep)) : 0);
}

}  // namespace pretilt::test
