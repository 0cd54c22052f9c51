#include "api/solver/opacities.hpp"

namespace pretilt {
namespace {

bool host_gives_medium(const Bindings& bindings) {
  return bindings.bands(PRETILT_EXTINCTION) + bindings.bands(PRETILT_SOURCE) > 0;
}

GasArrays bound_gas(const Bindings& bindings) {
  const GasArrays gas{&bindings.require(PRETILT_TEMPERATURE), bindings.find(PRETILT_PRESSURE),
                      bindings.find(PRETILT_DENSITY)};
  if (gas.pressure == nullptr && gas.density == nullptr) {
    fail(PRETILT_ERROR_STATE, "the pressure or the density is needed, but neither is bound");
  }
  return gas;
}

GivenFluxes given_fluxes(const Options& options, int band, int bands) {
  const auto in_band = [&](const std::vector<double>& fluxes, const char* option) {
    if (!fluxes.empty() && std::ssize(fluxes) != bands) {
      fail(PRETILT_ERROR_OPTIONS, "option \"", option, ".flux\" needs one value for each of the ",
           "medium's ", bands, " bands, but has ", fluxes.size());
    }
    return fluxes.empty() ? std::nullopt : std::optional(fluxes[band]);
  };
  return {in_band(options.bottom_flux, "bottom"), in_band(options.beam.flux, "beam").value_or(0)};
}

}  // namespace

std::string BandChoice::name() const {
  if (wavelength != 0) return concat("the continuum at ", wavelength, " nm");
  return band == PRETILT_BAND_REFERENCE ? "the 500 nm band" : concat("band ", band);
}

void Opacities::update(const Options& options) {
  if (options.names_table && options.opacity_law) {
    file_ = {table_of(*options.opacity_law), std::nullopt, 0};
  } else if (options.names_table) {
    file_ = options.opacity_table.empty()
                ? std::nullopt
                : std::optional(read_table_files(options.opacity_table, options.elements));
  }
  if (options.elements != elements_) {
    elements_ = options.elements;
    continuum_.reset();
    by_density_.reset();
    gas_law_.reset();
    thermal_law_.reset();
    built_in_gas_.reset();
  }
}

const OpacityTable& Opacities::copy_table_of(const Opacities& other) {
  file_ = other.file_;
  return file_ ? file_->table : built_in(0, GasFields::kPressureAndDensity);
}

void Opacities::trim() {
  constexpr std::size_t kMaxKept = 256;
  if (built_in_.size() > kMaxKept) built_in_.erase(built_in_.upper_bound(0), built_in_.end());
}

int Opacities::bands(const Bindings& bindings) const {
  if (host_gives_medium(bindings)) {
    return std::max(bindings.bands(PRETILT_EXTINCTION), bindings.bands(PRETILT_SOURCE));
  }
  return file_ ? static_cast<int>(file_->table.bands.size()) : 1;
}

bool Opacities::has_reference_band(const Bindings& bindings) const {
  return !host_gives_medium(bindings) && (!file_ || file_->table.reference);
}

const GasLaw* Opacities::gas_law(const Bindings& bindings) {
  const GasArrays gas = bound_gas(bindings);
  if (gas.pressure != nullptr && gas.density != nullptr) return nullptr;
  const GasFields known = gas.pressure != nullptr ? GasFields::kPressure : GasFields::kDensity;
  if (!gas_law_ || gas_law_->known() != known) gas_law_.emplace(elements_, known);
  return &*gas_law_;
}

GasArrays Opacities::gas_for(const OpacityTable& table, const Bindings& bindings,
                             const Options& options) {
  if (table.fields == GasFields::kPressure) return bound_gas(bindings);
  const bool needs_pressure = table.fields != GasFields::kDensity || options.transition_region;
  return needs_pressure ? whole_gas(bindings) : with_density(bindings);
}

const GasLaw& Opacities::thermal_law() {
  if (!thermal_law_) thermal_law_.emplace(elements_, GasFields::kDensity);
  return *thermal_law_;
}

const GasTable& Opacities::built_in_gas() {
  return built_in_gas_ ? *built_in_gas_ : built_in_gas_.emplace(elements_);
}

GasArrays Opacities::whole_gas(const Bindings& bindings) {
  GasArrays gas = bound_gas(bindings);
  if (gas.pressure == nullptr) {
    gas.pressure = &derived_.missing_field(*gas_law(bindings), *gas.temperature, *gas.density);
  } else if (gas.density == nullptr) {
    gas.density = &derived_.missing_field(*gas_law(bindings), *gas.temperature, *gas.pressure);
  }
  return gas;
}

GasArrays Opacities::with_density(const Bindings& bindings) {
  return bindings.find(PRETILT_DENSITY) != nullptr ? bound_gas(bindings) : whole_gas(bindings);
}

AbsorberTables& Opacities::absorbers() {
  return absorbers_ ? *absorbers_ : absorbers_.emplace(*continuum_);
}

const Continuum& Opacities::by_density() {
  return by_density_ ? *by_density_ : by_density_.emplace(elements_, GasFields::kDensity);
}

const LineFile& Opacities::line_file(const std::string& path, double centre) {
  constexpr std::size_t kMaxKept = 16;
  for (const LineFile& file : line_files_) {
    if (file.serves(path, centre)) return file;
  }
  if (line_files_.size() == kMaxKept) line_files_.erase(line_files_.begin());
  return line_files_.emplace_back(path, centre);
}

const OpacityTable& Opacities::built_in(double wavelength, const Bindings& bindings,
                                        const Options& options) {
  const GasArrays gas = bound_gas(bindings);
  // The transition region is cut by the pressure, even if that must be derived.
  const bool by_pressure = gas.pressure != nullptr || options.transition_region;
  const GasFields fields = gas.density == nullptr ? GasFields::kPressure
                           : by_pressure          ? GasFields::kPressureAndDensity
                                                  : GasFields::kDensity;
  return built_in(wavelength, fields);
}

const OpacityTable& Opacities::built_in(double wavelength, GasFields fields) {
  if (!continuum_ || continuum_->fields() != fields) {
    built_in_.clear();
    absorbers_.reset();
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
    result.table = &built_in(choice.wavelength, bindings, options);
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
  if (!reference) result.given = given_fluxes(options, choice.band, count);
  if (result.given.bottom && result.bottom_intensity != nullptr) {
    fail(PRETILT_ERROR_STATE,
         "the bottom intensity is bound and \"bottom\" gives a flux; drop one of them");
  }
  if (host_gives_medium(bindings)) {
    if (file_) {
      fail(PRETILT_ERROR_STATE, "the host's own extinction is bound and \"",
           options.opacity_law ? "opacity_law" : "opacity_table", "\" is set; drop one of them");
    }
    result.extinction = &bindings.require(PRETILT_EXTINCTION, choice.band);
    result.source = &bindings.require(PRETILT_SOURCE, choice.band);
    return result;
  }
  result.table = file_ ? &file_->table : &built_in(0, bindings, options);
  result.band = reference ? &*result.table->reference : &result.table->bands[choice.band];
  result.gas = gas_for(*result.table, bindings, options);
  return result;
}

BandSource Opacities::scattering_source_of(BandChoice choice, const Bindings& bindings,
                                           const Options& options) {
  BandSource result = source_of(choice, bindings, options);
  const bool is_numbered = choice.wavelength == 0 && choice.band != PRETILT_BAND_REFERENCE;
  if (const int given = bindings.bands(PRETILT_ALBEDO); given > 0 && is_numbered) {
    if (options.albedo) {
      fail(PRETILT_ERROR_STATE,
           "the albedo is bound and \"scattering\" gives one; drop one of them");
    }
    if (given > bands(bindings)) {
      fail(PRETILT_ERROR_ARGUMENT, "the albedo of band ", given - 1,
           " is bound, but the medium has bands 0 to ", bands(bindings) - 1);
    }
    result.albedo = &bindings.require(PRETILT_ALBEDO, choice.band);
    return result;
  }
  result.constant_albedo = options.albedo;
  if (!options.scattering || options.albedo) return result;
  if (result.table == nullptr) bindings.require(PRETILT_ALBEDO, choice.band);
  // Files do not say what scatters in their 500 nm band, which holds the continuum alone.
  const bool is_in_file = file_ && is_numbered;
  if (is_in_file && !knows_what_scatters()) {
    fail(PRETILT_ERROR_STATE,
         "\"scattering\" is true, but the opacity table does not say what scatters; make one with "
         "pretilt table --scattering apart, or give an albedo");
  }
  const double wavelength = choice.wavelength != 0 || is_numbered ? choice.wavelength : 500;
  const OpacityTable& table =
      is_in_file ? file_->table : with_absorbing_part(wavelength, bindings, options);
  const int index = is_in_file ? choice.band : 0;
  result.absorbing = {&table, &table.absorbing[index], gas_for(table, bindings, options)};
  result.whole = &table.bands[index];
  return result;
}

const OpacityTable& Opacities::with_absorbing_part(double wavelength, const Bindings& bindings,
                                                   const Options& options) {
  const OpacityTable& table = built_in(wavelength, bindings, options);
  if (table.absorbing.empty()) {
    built_in_.at(wavelength).absorbing =
        (wavelength == 0 ? continuum_->grey_table(&Absorbers::absorption)
                         : continuum_->table_at(wavelength, &Absorbers::absorption))
            .bands;
  }
  return table;
}

const OpacityTable& Opacities::at_500_nm(const Bindings& bindings, const Options& options) {
  return with_absorbing_part(500, bindings, options);
}

BandSource Opacities::source_to_inspect(const Bindings& bindings, const Options& options) {
  if (host_gives_medium(bindings)) return source_of({0}, bindings, options);
  BandSource result;
  result.table = file_ ? &file_->table : &at_500_nm(bindings, options);
  result.band = result.table->reference ? &*result.table->reference : result.table->bands.data();
  result.gas = bound_gas(bindings);
  result.bottom_intensity = bindings.find(PRETILT_BOTTOM_INTENSITY);
  return result;
}

}  // namespace pretilt
