#pragma once

#include <map>
#include <memory>

#include "api/options/options.hpp"
#include "api/solver/bindings.hpp"
#include "backend/backend.hpp"
#include "physics/lines/absorber.hpp"
#include "physics/lines/line_file.hpp"
#include "physics/opacity/continuum.hpp"

namespace pretilt {

// A band by its number, or the built-in continuum at a wavelength in nm.
struct BandChoice {
  int band = 0;
  double wavelength = 0;

  std::string name() const;

  // NOLINTNEXTLINE(modernize-use-nullptr): it mistakes the 0 in the generated comparison.
  auto operator<=>(const BandChoice&) const = default;
};

// The solver's opacity tables. The built-in ones are made when first needed.
class Opacities {
 public:
  explicit Opacities(DerivedGasOps& derived) : derived_(derived) {}

  // Reads the table that the options have just named. On an error nothing changes.
  void update(const Options& options);
  // Takes the other's table, and returns what the heating uses if all three fields are bound.
  const OpacityTable& copy_table_of(const Opacities& other);
  // Forgets the tables of single wavelengths once there are many. No request may point to them.
  void trim();

  int bands(const Bindings& bindings) const;
  Index table_bands() const { return file_ ? std::ssize(file_->table.bands) : 0; }
  bool has_reference_band(const Bindings& bindings) const;
  bool knows_what_scatters() const { return !file_ || !file_->table.absorbing.empty(); }
  // Throws if the band does not exist, or an array that it needs is not bound.
  BandSource source_of(BandChoice choice, const Bindings& bindings, const Options& options);
  // The same with what scatters in it, for the transfer.
  BandSource scattering_source_of(BandChoice choice, const Bindings& bindings,
                                  const Options& options);
  // It also says what absorbs.
  const OpacityTable& at_500_nm(const Bindings& bindings, const Options& options);
  // As source_of, for 500 nm or else the first band, with no array but the host's own in its gas.
  BandSource source_to_inspect(const Bindings& bindings, const Options& options);
  // Gives the one of pressure and density that is not bound. Null if both are.
  const GasLaw* gas_law(const Bindings& bindings);
  // All three fields, whichever of them are bound.
  GasArrays whole_gas(const Bindings& bindings);
  // The built-in equation of state, over temperature and density.
  const GasLaw& thermal_law();
  // The same gas over density and energy.
  const GasTable& built_in_gas();
  // The temperature and the density, and the pressure if it is bound.
  GasArrays with_density(const Bindings& bindings);
  // In nm, or 0 for the grey table.
  const OpacityTable& built_in(double wavelength, const Bindings& bindings, const Options& options);
  // What the latest built-in table was made from.
  const Continuum& continuum() const { return *continuum_; }
  AbsorberTables& absorbers();
  // The built-in gas over temperature and density.
  const Continuum& by_density();
  // It is read again if it has changed, and valid until the next is asked for.
  const LineFile& line_file(const std::string& path, double centre);
  double fingerprint() const { return file_ ? file_->fingerprint : 0; }
  std::optional<TableStar> star_of_table() const { return file_ ? file_->star : std::nullopt; }

 private:
  const OpacityTable& with_absorbing_part(double wavelength, const Bindings& bindings,
                                          const Options& options);
  const OpacityTable& built_in(double wavelength, GasFields fields);
  GasArrays gas_for(const OpacityTable& table, const Bindings& bindings, const Options& options);

  std::optional<TableFiles> file_;
  std::vector<Element> elements_;
  std::optional<Continuum> continuum_, by_density_;
  std::optional<AbsorberTables> absorbers_;  // of the first
  std::vector<LineFile> line_files_;         // the latest comes last
  std::map<double, OpacityTable> built_in_;  // by wavelength; 0 is the grey table
  std::optional<GasLaw> gas_law_, thermal_law_;
  std::optional<GasTable> built_in_gas_;
  DerivedGasOps& derived_;
};

}  // namespace pretilt
