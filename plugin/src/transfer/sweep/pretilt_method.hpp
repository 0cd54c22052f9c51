#pragma once

#include "transfer/rays/heating_walk.hpp"
#include "transfer/scheme/spline_medium.hpp"
#include "transfer/sweep/shares.hpp"
#include "transfer/sweep/tile_exchange.hpp"

namespace pretilt {

// Interpolates the medium onto straight rays, solves along them, and gives each cell its share.
class PretiltMethod : public Method {
 public:
  PretiltMethod(Domain& domain, AccuracyLevel level);

  void add_heating(Medium& medium, const TransferSettings& settings, Totals& totals,
                   const LogsAreFree& logs_are_free) override;
  void make_image(Medium& medium, const View& view, Image& image) override;

 private:
  std::vector<Planes*> wanted_deposits(const Totals& totals);
  void clear_deposits(const Totals& totals, Range layers);
  void reserve_heating(const HeatingWalk& walk, const TransferSettings& settings,
                       const Totals& totals);
  std::shared_ptr<Route> heating_route(const HeatingPlan& plan, const std::vector<Light>& lights,
                                       const Shares& shares, Index index) const;
  void sweep(const HeatingPlan& plan, const HeatingWalk& walk, const std::vector<Light>& lights,
             const Shares& shares, const LogsAreFree& logs_are_free);

  Domain& domain_;
  Accuracy accuracy_;
  SplineMedium spline_;
  FloorFlux floor_;
  TileExchange exchange_;
  Deposits deposits_;
};

}  // namespace pretilt
