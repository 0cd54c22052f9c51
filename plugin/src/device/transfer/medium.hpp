// One band's extinction and source function on the device, and the radiation that enters the box.
#pragma once

#include "device/domain/fields.hpp"
#include "device/domain/messenger.hpp"
#include "scheme/plan/band_survey.hpp"
#include "scheme/plan/extremes.hpp"

namespace pretilt::device {

class Medium {
 public:
  Medium(const Window& window, Session& session, const Fields& fields, Messenger& messenger)
      : window_(window),
        session_(session),
        stream_(session.stream),
        fields_(fields),
        messenger_(messenger) {}

  // Not collective. Takes the memory for this band, and brings its arrays and tables to the device.
  void prepare(const BandSource& band);

  // These two are local. The first fills the subdomain's own cells. If the gas has been heated,
  // that state takes the place of the host's. The derivatives may be null. Reading cannot fail
  // after a survey.
  std::vector<Tally> read(const BandSource& band, const TransferSettings& settings,
                          const GasView& heated, Pair* derivatives);
  void survey(const BandSource& band, const std::vector<Tally>& read, const BandSurvey& found);
  // Local. Those of all cells that this rank holds of some layers in a field of logs.
  Extremes extremes_held(const WindowField& field, Range layers) const;

  // The rest are collective.

  // Completes the cells that have been read, the extremes and the maps, from the reduced survey.
  void finish(const BandSource& band, const BandSurvey& all);
  // Fills the halo of a field of logs from the cells' owners, and extrapolates its ghost layers.
  void fetch(const WindowField& field, const Messenger::Halo& halo) const;
  void fetch_neighbours() const {
    fetch(logs,
          {window_.domain.layers_around(window_.domain.split.z.parts, kFitTaps / 2), kFitTaps / 2});
  }

  WindowField logs, bottom_intensity, top_intensity;
  Extremes extremes;
  double source_unit = 1;   // cgs
  Index clamped_cells = 0;  // the most in any band since it was last cleared

 private:
  std::vector<Tally> look_up(const BandSource& band, const TransferSettings& settings,
                             const GasView& heated, const MediumView& medium);
  Tally read_host_medium(const BandSource& band, const MediumView& medium) const;
  void check_units(const GasArrays& gas);
  // Each map, with the layer whose z group reads it.
  std::array<std::tuple<const HostArray*, const WindowField*, Index>, 2> maps_of(
      const BandSource& band) const;
  float brightest_entering(const BandSource& band) const;
  // From the tallies of the layers from `first` on.
  Extremes extremes_of(const std::vector<Tally>& tallies, Index first) const;

  const Window& window_;
  Session& session_;
  Stream& stream_;
  const Fields& fields_;
  Messenger& messenger_;
  Memory samples_;
};

}  // namespace pretilt::device
