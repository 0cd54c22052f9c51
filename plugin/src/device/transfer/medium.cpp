#include "device/transfer/medium.hpp"

#include "backend/gas_checks.hpp"
#include "scheme/plan/layer_rules.hpp"
#include "scheme/plan/table_rules.hpp"
#include "support/base/limits.hpp"

namespace pretilt::device {

auto Medium::maps_of(const BandSource& band) const
    -> std::array<std::tuple<const HostArray*, const WindowField*, Index>, 2> {
  return {{{band.bottom_intensity, &bottom_intensity, 0},
           {band.top_intensity, &top_intensity, window_.domain.grid.nz - 1}}};
}

void Medium::prepare(const BandSource& band) {
  window_.allocate(logs, Pair{kLogTransparent, -kLogSourceRange});
  window_.allocate_map(bottom_intensity);
  window_.allocate_map(top_intensity);
  samples_.reserve(stream_, sizeof(GasSamples));
  for (const HostArray* array :
       {band.gas.temperature, band.gas.pressure, band.gas.density, band.extinction, band.source})
    session_.staging.input(array);
  for (const auto& [array, map, layer] : maps_of(band)) {
    if (window_.domain.grid.subdomain.z.contains(layer)) session_.staging.input(array);
  }
  if (band.table == nullptr) return;
  session_.tables.of(*band.table, *band.band);
  for (const TableAxis* axis : {&band.table->temperature, &band.table->second})
    session_.tables.of(axis->map());
}

void Medium::check_units(const GasArrays& gas) {
  Staging& staging = session_.staging;
  GasSamples samples{};
  stream_.launch({kUnitSamples, 1, 3},
                 SampleDiagonal{{staging.input(gas.temperature), staging.input(gas.pressure),
                                 staging.input(gas.density)},
                                window_.own(),
                                kUnitSamples,
                                samples_.as<double>()});
  stream_.download(samples.data(), samples_.as<double>(), 3 * sizeof samples[0]);
  // The device's copy of a host array is in single precision, where a telling value underflows.
  for (std::size_t field = 0;
       const HostArray* array : {gas.temperature, gas.pressure, gas.density}) {
    if (array != nullptr && !array->storage().is_on_device) samples[field] = sample_diagonal(array);
    ++field;
  }
  pretilt::check_units(samples, gas);
}

std::vector<Tally> Medium::look_up(const BandSource& band, const TransferSettings& settings,
                                   const GasView& heated, const MediumView& medium) {
  const OpacityTable& table = *band.table;
  const GasArrays& gas = band.gas;
  Staging& staging = session_.staging;
  const double unit = window_.domain.grid.unit();
  GasRules rules = gas_rules(table, settings, unit);
  for (AxisMap* axis : {&rules.temperature, &rules.second}) *axis = session_.tables.of(*axis);
  const ArrayView temperature =
      heated.added ? ArrayView::of(heated.heated_temperature) : staging.input(gas.temperature);
  const ArrayView pressure = heated.added && gas.pressure != nullptr
                                 ? ArrayView::of(heated.heated_pressure)
                                 : staging.input(gas.pressure);
  const ArrayView density =
      table.fields == GasFields::kPressure ? ArrayView{} : staging.input(gas.density);
  const bool is_by_density = table.fields == GasFields::kDensity;
  std::vector<Tally> tallies = stream_.tally_by_layer(
      window_.own(),
      LookUpGas{medium, temperature, is_by_density ? density : pressure, density,
                is_by_density && rules.cut_pressure > 0 ? pressure : ArrayView{}, unit, rules,
                session_.tables.of(table, *band.band), stream_.fault()});
  if (const auto fault = stream_.take_fault()) {
    staging.on_host(*gas.temperature).check_values(limits::kHottest);
    for (const HostArray* array : {gas.pressure, gas.density}) {
      if (array != nullptr) staging.on_host(*array).check_values(limits::kLargestGasValue);
    }
    if (heated.added)
      fail(PRETILT_ERROR_DATA, "the temperature within the step leaves its range at ",
           window_.name_of(*fault));
  }
  if (settings.check_units && !heated.added) check_units(gas);
  double clamped = 0;
  for (const Tally& layer : tallies) clamped += layer.sums[0];
  clamped_cells = std::max(clamped_cells, static_cast<Index>(clamped));
  if (!table.is_black_body) return tallies;
  const auto [coldest, hottest] = temperature_range(table);
  return {stream_.tally(window_.own(), FindBlackBody{medium, temperature, coldest, hottest})};
}

Tally Medium::read_host_medium(const BandSource& band, const MediumView& medium) const {
  Staging& staging = session_.staging;
  const Tally own =
      stream_.tally(window_.own(), ReadHostMedium{medium, staging.input(band.extinction),
                                                  staging.input(band.source),
                                                  window_.domain.grid.unit(), stream_.fault()});
  if (stream_.take_fault()) {
    for (const HostArray* array : {band.extinction, band.source})
      staging.on_host(*array).check_values(LoadField::kLargestField);
  }
  return own;
}

// It also checks the maps.
float Medium::brightest_entering(const BandSource& band) const {
  auto brightest =
      static_cast<float>(std::max(std::abs(band.given.bottom.value_or(0)), band.given.beam));
  for (const auto& [array, map, layer] : maps_of(band)) {
    if (array == nullptr || !window_.domain.grid.subdomain.z.contains(layer)) continue;
    fields_.load(*array, FieldView{});
    brightest = std::max(
        brightest,
        stream_.tally(extent_of(array->cells()), FindBrightest{session_.staging.input(array)})
            .maxima[0]);
  }
  return brightest;
}

std::vector<Tally> Medium::read(const BandSource& band, const TransferSettings& settings,
                                const GasView& heated, Pair* derivatives) {
  const MediumView medium{window_.view(), logs.pairs(), derivatives};
  return band.table != nullptr ? look_up(band, settings, heated, medium)
                               : std::vector{read_host_medium(band, medium)};
}

void Medium::survey(const BandSource& band, const std::vector<Tally>& read,
                    const BandSurvey& found) {
  const Index first = window_.domain.grid.subdomain.z.begin;
  const float entering = brightest_entering(band);
  if (band.has_source_unit()) return extremes_of(read, first).pack(found.extremes);
  const Tally& own = read.front();
  found.note({own.sums[0], own.sums[1],
              std::min<double>(-own.maxima[1], biased_exponent(HUGE_VALF)),
              static_cast<double>(biased_exponent(std::max(own.maxima[0], entering)))});
  const FindExtremes in_cgs{window_.own_part(logs.view), window_.own_part(logs.second())};
  extremes_of(stream_.tally_by_layer(window_.own(), in_cgs), first).pack(found.extremes);
}

void Medium::finish(const BandSource& band, const BandSurvey& all) {
  Domain& domain = window_.domain;
  extremes.layers.resize(domain.grid.nz);
  extremes.unpack(all.extremes);
  if (band.has_source_unit()) {
    source_unit = band.band->source_unit;
  } else {
    const int exponent = all.exponent();
    source_unit = std::ldexp(1.0, exponent);
    stream_.launch(window_.own(),
                   TakeSourceLogs{{window_.view(), logs.pairs(), nullptr}, exponent});
    for (LayerExtremes& layer : extremes.layers) {
      for (float* source : {&layer.min_source, &layer.max_source})
        *source = limited_log(*source, exponent, -kLogSourceRange, kLogSourceRange);
    }
  }
  extremes.add_vacuum(domain.grid.sides);
  for (const auto& [array, map, layer] : maps_of(band)) {
    if (array == nullptr) continue;
    if (domain.grid.subdomain.z.contains(layer))
      fields_.load(*array, window_.own_part(map->view), 1 / source_unit);
    messenger_.fetch({domain.in_every_z_group(layer)}, {map->view});
  }
}

Extremes Medium::extremes_held(const WindowField& field, Range layers) const {
  layers = layers.within(window_.domain.grid.layers());
  const auto from_there = [&](FieldView view) {
    return view.from(0, 0, static_cast<int>(layers.begin - window_.layers().begin));
  };
  return extremes_of(
      stream_.tally_by_layer(window_.all(layers.size()),
                             FindExtremes{from_there(field.view), from_there(field.second())}),
      layers.begin);
}

Extremes Medium::extremes_of(const std::vector<Tally>& tallies, Index first) const {
  Extremes own{std::vector<LayerExtremes>(window_.domain.grid.nz)};
  for (Index k = first; const Tally& layer : tallies)
    own.layers[k++] = {-layer.maxima[0], layer.maxima[1], -layer.maxima[2], layer.maxima[3]};
  return own;
}

void Medium::fetch(const WindowField& field, const Messenger::Halo& halo) const {
  const Grid& grid = window_.domain.grid;
  messenger_.fetch(halo, {field.view, field.second()});
  FillGhostLayers ghosts{window_.view(), field.pairs(), {}, {}};
  int count = 0;
  for (const Index layer : {Index{-1}, grid.nz}) {
    if (!halo.layers[window_.domain.split.z.mine].contains(layer)) continue;
    ghosts.layers[count] = static_cast<int>(layer);
    ghosts.rules[count++] = ghost_rules(grid, layer);
  }
  stream_.launch(window_.columns(count), ghosts);
}

}  // namespace pretilt::device
