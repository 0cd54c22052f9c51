#include "cpu/cells/cell_averages.hpp"

namespace pretilt {

void CellAverages::reserve() {
  for (Planes* field : {&extinction, &source})
    domain_.reserve_solved_layers(*field, domain_.max_threads);
}

void CellAverages::find(const Medium& medium, const HeatingPlan& plan, const RankBoxes& footprint) {
  const Range layers = plan.layers_with(&SlabKinds::averaged);
  if (layers.empty()) return;
  const Grid& grid = domain_.grid;
  const RankBoxes boxes = footprint.in_layers(each_within(footprint.z, layers));
  const LayerSlots slots = domain_.slots_for(boxes.z[domain_.split.z.mine], domain_.max_threads);
  for (Planes* field : {&extinction, &source}) field->allocate(domain_.with_halo(slots));
  domain_.halo.fetch(boxes, {&extinction, &source}, domain_.threads, slots, [&](Range own_layers) {
    domain_.for_each_strip(own_layers.within(layers), [&](const Strip& strip) {
      const auto rows = [&](const Planes& field) {
        return field.at(grid.subdomain.x.begin, strip.rows.begin, slots.of(strip.layer));
      };
      const Index k = strip.layer;
      domain_.kernels->cells.find_averages(medium.patch(strip.rows, k),
                                           plan.averaging_rules(medium.extremes(), k),
                                           rows(extinction), rows(source));
    });
  });
}

}  // namespace pretilt
