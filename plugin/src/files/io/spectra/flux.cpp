#include "files/io/spectra/flux.hpp"

#include <cmath>

#include "files/io/spectra/disc.hpp"
#include "files/io/spectra/scan.hpp"
#include "support/base/angles.hpp"

namespace pretilt::io {
namespace {

// In cm/s. Linear interpolation on it misses a cool metal's core by about 0.2 %.
constexpr double kSpeedStep = 0.3e5;
// In units of the macroturbulence. 2e-5 of the light lies beyond.
constexpr double kTurbulentReach = 3;

using Profile = std::vector<double>;

// `share_below` gives the share of the light that is shifted by less than a speed.
template <class Share>
Profile broadened(const Profile& profile, double reach, const Share& share_below) {
  const Index steps = round_down(reach / kSpeedStep) + 1;
  Profile result(profile.size());
  for (Index shift = -steps; shift <= steps; ++shift) {
    const double speed = static_cast<double>(shift) * kSpeedStep;
    const double share = (shift == steps ? 1 : share_below(speed + kSpeedStep / 2)) -
                         (shift == -steps ? 0 : share_below(speed - kSpeedStep / 2));
    for (Index i = 0; i < std::ssize(profile); ++i) {
      result[i] += share * profile[std::clamp<Index>(i - shift, 0, std::ssize(profile) - 1)];
    }
  }
  return result;
}

// Half of the surface moves along the radius, and half across it.
Profile with_macroturbulence(const Profile& profile, double speed, double mu) {
  return broadened(profile, kTurbulentReach * speed, [&](double shift) {
    return 0.5 +
           (std::erf(shift / (speed * mu)) + std::erf(shift / (speed * std::sqrt(1 - mu * mu)))) /
               4;
  });
}

// Of a ring between two shares of the disc's area. Its shift is proportional to x.
Profile with_rotation(const Profile& profile, double v_sin_i, double inner, double outer) {
  return broadened(profile, v_sin_i, [&](double shift) {
    const auto area_to_the_left = [&](double disc) {
      if (disc <= 0) return 0.0;
      const double x = std::clamp(shift / (v_sin_i * std::sqrt(disc)), -1.0, 1.0);
      return disc * (0.5 + (std::asin(x) + x * std::sqrt(1 - x * x)) / kPi);
    };
    return (area_to_the_left(outer) - area_to_the_left(inner)) / (outer - inner);
  });
}

// The rays of one inclination stand for a ring, whose area their weights give.
Profile broadened_sum(const std::map<double, std::pair<double, Profile>>& rings,
                      const SpectrumSpec& spec) {
  Profile sum;
  double outer = 1;
  for (const auto& [mu, ring] : rings) {
    Profile profile = ring.second;
    const double inner = outer - ring.first / kPi;
    if (spec.macroturbulence > 0) profile = with_macroturbulence(profile, spec.macroturbulence, mu);
    if (spec.v_sin_i > 0) profile = with_rotation(profile, spec.v_sin_i, inner, outer);
    outer = inner;
    sum.resize(profile.size());
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += profile[i];
  }
  return sum;
}

Profile at_samples(const Profile& profile, const LineWindow& fine, const LineWindow& window) {
  Profile result;
  for (const double sample : window.samples) {
    const double place = (sample - fine.samples.front()) / fine.step;
    const Index below = round_down(place);
    result.push_back(
        std::lerp(profile.at(below), profile.at(below + 1), place - static_cast<double>(below)));
  }
  return result;
}

bool is_broadened(const SpectrumSpec& spec) { return spec.v_sin_i + spec.macroturbulence > 0; }

}  // namespace

LineWindow flux_window_for(const Spectra& spectra, const SolverRef& solver) {
  const LineWindow& window = spectra.window;
  if (!is_broadened(spectra.spec)) return window;
  SpectrumSpec fine = spectra.spec;
  const double nm_per_speed = window.line / cgs::kLight;
  const double margin =
      nm_per_speed * (fine.v_sin_i + kTurbulentReach * fine.macroturbulence + 3 * kSpeedStep);
  const double step = nm_per_speed * kSpeedStep;
  const Index steps =
      round_down((window.samples.back() - window.samples.front() + 2 * margin) / step) + 1;
  fine.wavelengths.clear();
  fine.products.clear();
  fine.samples = steps + 1;
  fine.centre = (window.samples.front() + window.samples.back()) / 2;
  fine.half_width = static_cast<double>(steps) * step / 2;
  return window_for(fine, solver);
}

void sum_over_disc(const SolverRef& solver, const LineWindow& window, Spectra& spectra) {
  std::vector<DiscRay> rays;
  std::map<double, std::pair<double, Profile>> rings;  // by mu: the weight and the flux
  solver.together([&] {
    rays = rays_over(spectra.spec.disc);
    spectra.flux_continua.resize(window.samples.size());
    for (const DiscRay& ray : rays) {
      rings[ray.mu].first += ray.weight;
      rings[ray.mu].second.resize(window.samples.size());
    }
  });
  for (const DiscRay& ray : rays) {
    ViewSpec view;
    view.mu = ray.mu;
    view.phi = ray.phi;
    view.reference_height = spectra.spec.reference_height;
    const Scanned scanned =
        scan(solver, spectra.spec, window, view, /*polarised=*/false, /*with_core_height=*/false,
             [&](Index sample, const StokesMaps& stokes, const Map& continuum) {
               rings[ray.mu].second[sample] += ray.weight * stokes[0].mean();
               spectra.flux_continua[sample] += ray.weight * continuum.mean(NAN);
               if (!std::isnan(spectra.flux_continua[sample])) return;
               fail(PRETILT_ERROR_UNSUPPORTED, "the flux needs the light at mu ", ray.mu,
                    ", and all of that comes from beyond the box's open sides; set the reference "
                    "height near the surface, or take fewer inclinations");
             });
    spectra.flux_continuum += ray.weight * scanned.continuum.mean();
  }
  solver.together([&] {
    spectra.flux = broadened_sum(rings, spectra.spec);
    if (!is_broadened(spectra.spec)) return;
    for (Profile* fine : {&spectra.flux, &spectra.flux_continua})
      *fine = at_samples(*fine, window, spectra.window);
  });
}

}  // namespace pretilt::io
