#pragma once

#include "device/stepping/rates.hpp"
#include "device/transfer/medium.hpp"
#include "device/transfer/ray_sweep.hpp"

namespace pretilt::device {

// Loads the bands, sweeps them, and adds them to the totals.
class Transfer final : public TransferOps {
 public:
  Transfer(const Window& window, Session& session, const Fields& fields, Messenger& messenger,
           Totals& totals, Gas& gas, Rates& rates)
      : window_(window),
        domain_(window.domain),
        session_(session),
        stream_(session.stream),
        fields_(fields),
        messenger_(messenger),
        totals_(totals),
        gas_(gas),
        rates_(rates),
        medium_(window, session, fields, messenger),
        rays_(window, messenger) {}

  void prepare(const TransferRequest& request) override;
  void begin_pass(const TransferRequest& request, SweepPass pass, const LocalWork& first) override;
  bool load(Index band) override;
  void add_band(const Progress& progress) override;
  void end_pass() override;
  void find_optical_depth(const BandSource& band) override;
  Field& heating() override { return totals_.own_heating; }
  Field& top_flux() override { return totals_.whole_top_flux; }
  Sums sums() override;
  void store(int output, const HostArray& array) override;

 private:
  std::vector<Tally> read(const BandSource& band);
  void load_alone(const BandSource& band);
  // Sends each layer's plan. The spline's extremes are null until it has been fitted.
  CellsView cells_for(const HeatingPlan& plan, const Extremes* spline);
  RayMedium find_bottom(const HeatingPlan& plan, const CellsView& cells);
  Extremes fit_spline(const HeatingPlan& plan, Range layers, const CellsView& cells);
  void find_averages(const HeatingPlan& plan, const CellsView& cells);

  const Window& window_;
  Domain& domain_;
  Session& session_;
  Stream& stream_;
  const Fields& fields_;
  Messenger& messenger_;
  Totals& totals_;
  Gas& gas_;
  Rates& rates_;
  Medium medium_;
  RaySweep rays_;
  // Until the spline is fitted, its memory holds the medium's derivatives.
  WindowField spline_, sqrt_ordinary_, averages_, inflow_weight_, inflow_gradient_;
  Memory optical_depth_;
  Uploaded plans_;
  // Of the call under way.
  const TransferRequest* request_ = nullptr;
  const BandSource* band_ = nullptr;
  SweepPass pass_;
  // Of all bands, unless a single rank surveys each as it loads it.
  BandSurveys surveys_{0, 0};
  Index surveyed_ = 0;
  Index bands_added_ = 0, discontinuous_layers_ = 0;
};

}  // namespace pretilt::device
