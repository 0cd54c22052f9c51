#include "cpu/cells/cell_averages.hpp"

namespace pretilt {

void CellAverages::reserve() {
  for (Planes* field : {&extinction, &source})
    domain_.reserve_solved_layers(*field, domain_.max_threads);
  migration_.reserve(2);
}

void CellAverages::begin(const Medium& medium, const HeatingPlan& plan,
                         const RankBoxes& footprint) {
  medium_ = &medium;
  plan_ = &plan;
  layers_ = plan.layers_with(&SlabKinds::averaged);
  boxes_ = footprint.in_layers(each_within(footprint.z, layers_));
  slots_ = domain_.slots_for(boxes_.z[domain_.split.z.mine], domain_.max_threads);
  for (Planes* field : {&extinction, &source}) field->allocate(domain_.with_halo(slots_));
  migration_.begin_fetch(boxes_, {&extinction, &source}, slots_);
}

void CellAverages::find_and_send(Range own_layers) {
  domain_.for_each_strip(own_layers.within(layers_), [&](const Strip& strip) {
    const Index k = strip.layer;
    const auto rows = [&](const Planes& field) {
      return field.at(domain_.grid.subdomain.x.begin, strip.rows.begin, slots_.of(k));
    };
    domain_.kernels->cells.find_averages(medium_->patch(strip.rows, k),
                                         plan_->averaging_rules(medium_->extremes(), k),
                                         rows(extinction), rows(source));
  });
  migration_.send(own_layers, domain_.threads);
}

void CellAverages::receive() {
  migration_.receive(domain_.threads);
  domain_.halo.fill_vacuum(boxes_, {&extinction, &source});
}

}  // namespace pretilt
