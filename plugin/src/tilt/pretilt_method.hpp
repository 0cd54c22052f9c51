#pragma once

#include "tilt/ray_pass.hpp"
#include "tilt/relay.hpp"
#include "tilt/shares.hpp"

namespace pretilt {

// Interpolates the medium onto straight rays, solves along them, and interpolates the result back.
class PretiltMethod : public Method {
 public:
  PretiltMethod(Domain& domain, AccuracyLevel level);

  void add_heating(Medium& medium, const Options& options, Totals& totals,
                   const LogsAreFree& logs_are_free) override;
  void make_image(Medium& medium, const View& view, Image& image) override;

 private:
  void reserve_heating(const HeatingPlan& plan, const RayPass& pass, const Options& options,
                       const Totals& totals);
  std::shared_ptr<Route> heating_route(const HeatingPlan& plan, const RayPass& pass,
                                       const Quadrature& quadrature, const Shares& shares,
                                       Index index) const;
  void sweep(const HeatingPlan& plan, const RayPass& pass, const Quadrature& quadrature,
             const Shares& shares, const LogsAreFree& logs_are_free);

  Domain& domain_;
  Accuracy accuracy_;
  RouteMaker heating_routes_, image_routes_;
  Relay relay_;
  Deposits deposits_;
};

}  // namespace pretilt
