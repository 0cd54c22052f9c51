#include "cpu/cells/bottom_boundary.hpp"

namespace pretilt {

// The columns' optical depths are left in `weight`. Each layer has its own extinction throughout.
void BottomBoundary::find_column_depths(const Medium& medium) const {
  const Grid& grid = domain_.grid;
  float* const depth = weight.at(grid.subdomain.x.begin, grid.subdomain.y.begin, 0);
  weight.fill(0, 0);
  for (Index k = grid.subdomain.z.begin; k < grid.subdomain.z.end; ++k) {
    MediumPatch cells = medium.patch(k);
    cells.plane_size = 0;
    domain_.kernels->cells.add_optical_depth(
        cells, static_cast<float>(grid.thickness(k) / grid.unit()), depth, {depth, weight.pitch()});
  }
  domain_.halo.add_to_owners(domain_.owned_columns(domain_.in_every_z_group(0)), {&weight},
                             domain_.threads);
}

void BottomBoundary::find(const Medium& medium, const HeatingPlan& plan,
                          const SecondMoments& moments) {
  kind = plan.lower_boundary(medium.given.bottom.has_value());
  entering = kind == LowerBoundary::kIntensity ? &medium.bottom_intensity : &gradient;
  const RankBoxes footprint = domain_.ray_footprint(domain_.in_every_z_group(0));
  if (const auto flux = medium.given.bottom) {
    weight.fill(0, 1);
    gradient.fill(0, static_cast<float>(*flux / (4 * kPi * moments.zz * medium.source_unit)));
    return domain_.halo.fill_vacuum(footprint, {&weight, &gradient});
  }
  if (!plan.has_diffusive_bottom()) {
    weight.fill(0, 0);
    gradient.fill(0, 0);
    return;
  }
  const Box& box = domain_.grid.subdomain;
  // `weight` first holds the columns' optical depths. Layers that diffuse are thick by themselves.
  plan.ray_weight(0) < 1 ? weight.fill(0, kThickColumn) : find_column_depths(medium);
  if (box.z.contains(0)) {
    domain_.kernels->cells.find_bottom_inflow(medium.patch(0), lowest_faces(domain_.grid),
                                              weight.at(box.x.begin, box.y.begin, 0),
                                              gradient.at(box.x.begin, box.y.begin, 0));
  }
  if (plan.ray_weight(0) > 0) domain_.halo.fetch(footprint, {&weight, &gradient}, domain_.threads);
}

}  // namespace pretilt
