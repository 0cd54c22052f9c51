#include "solver/band_source.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"

namespace pretilt {
namespace {

bool host_gives_medium(const Bindings& bindings) {
  return bindings.bands(PRETILT_EXTINCTION) + bindings.bands(PRETILT_SOURCE) > 0;
}

GasArrays gas_for(const OpacityTable& table, const Bindings& bindings, const Options& options) {
  const auto field = [&](int name, GasFields not_in) {
    return table.fields == not_in ? nullptr : &bindings.require(name);
  };
  const GasArrays gas{&bindings.require(PRETILT_TEMPERATURE),
                      field(PRETILT_PRESSURE, GasFields::kDensity),
                      field(PRETILT_DENSITY, GasFields::kPressure)};
  if (options.transition_region && gas.pressure == nullptr) {
    fail(PRETILT_ERROR_STATE, "the option \"transition_region\" needs the pressure to be bound");
  }
  return gas;
}

}  // namespace

void Opacities::update(const Options& options) {
  if (options.opacity_table != path_) {
    std::string path = options.opacity_table;
    const std::string bytes =
        path.empty() ? "" : read_file(path, "opacity table", limits::kTableBytes);
    file_ = path.empty() ? std::nullopt : std::optional(parse_muram_table(bytes, path));
    file_fingerprint_ = Fingerprint().add(bytes).value();
    path_ = std::move(path);
  }
  if (options.elements != elements_) {
    elements_ = options.elements;
    continuum_.reset();
  }
}

void Opacities::trim() {
  constexpr std::size_t kMostKept = 256;
  if (built_in_.size() > kMostKept) built_in_.erase(built_in_.upper_bound(0), built_in_.end());
}

int Opacities::bands(const Bindings& bindings) const {
  if (host_gives_medium(bindings)) {
    return std::max(bindings.bands(PRETILT_EXTINCTION), bindings.bands(PRETILT_SOURCE));
  }
  return file_ ? static_cast<int>(file_->bands.size()) : 1;
}

bool Opacities::has_reference_band(const Bindings& bindings) const {
  return !host_gives_medium(bindings) && (!file_ || file_->reference);
}

const OpacityTable& Opacities::built_in(double wavelength, const Bindings& bindings) {
  const bool has_pressure = bindings.find(PRETILT_PRESSURE) != nullptr;
  const bool has_density = bindings.find(PRETILT_DENSITY) != nullptr;
  if (!has_pressure && !has_density) {
    fail(PRETILT_ERROR_STATE,
         "the built-in opacity needs the temperature, and the pressure or the density, bound");
  }
  const GasFields fields = !has_density   ? GasFields::kPressure
                           : has_pressure ? GasFields::kPressureAndDensity
                                          : GasFields::kDensity;
  if (!continuum_ || continuum_->fields() != fields) {
    built_in_.clear();
    continuum_.emplace(elements_, fields);
  }
  if (!built_in_.contains(wavelength)) {
    built_in_.emplace(
        wavelength, wavelength == 0 ? continuum_->grey_table() : continuum_->table_at(wavelength));
  }
  return built_in_.at(wavelength);
}

BandSource Opacities::source_of(BandChoice choice, const Bindings& bindings,
                                const Options& options) {
  BandSource result;
  if (choice.wavelength != 0) {
    result.table = &built_in(choice.wavelength, bindings);
    result.band = result.table->bands.data();
    result.gas = gas_for(*result.table, bindings, options);
    return result;
  }
  const bool reference = choice.band == PRETILT_BAND_REFERENCE;
  if (reference && !has_reference_band(bindings)) {
    fail(PRETILT_ERROR_ARGUMENT,
         "this medium has no 500 nm reference band; choose a band by number");
  }
  const int count = bands(bindings);
  const int highest = std::max({choice.band, bindings.bands(PRETILT_BOTTOM_INTENSITY) - 1,
                                bindings.bands(PRETILT_TOP_INTENSITY) - 1});
  if (choice.band < PRETILT_BAND_REFERENCE || highest >= count) {
    fail(PRETILT_ERROR_ARGUMENT, "there is no band ", highest >= count ? highest : choice.band,
         "; the medium has bands 0 to ", count - 1);
  }
  result.bottom_intensity = bindings.find(PRETILT_BOTTOM_INTENSITY, choice.band);
  result.top_intensity = bindings.find(PRETILT_TOP_INTENSITY, choice.band);
  if (host_gives_medium(bindings)) {
    if (file_) {
      fail(PRETILT_ERROR_STATE,
           "the host's own extinction is bound and \"opacity_table\" is set; drop one of them");
    }
    result.extinction = &bindings.require(PRETILT_EXTINCTION, choice.band);
    result.source = &bindings.require(PRETILT_SOURCE, choice.band);
    return result;
  }
  result.table = file_ ? &*file_ : &built_in(0, bindings);
  result.band = reference ? &*result.table->reference : &result.table->bands[choice.band];
  result.gas = gas_for(*result.table, bindings, options);
  return result;
}

}  // namespace pretilt
