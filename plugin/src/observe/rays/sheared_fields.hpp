// The cells that this rank's lines of sight pass. Each layer is shifted sideways as far as the rays
// are there, so a rank solves whole rays, whichever subdomains they cross.
#pragma once

#include <functional>
#include <vector>

#include "cpu/cpu_domain.hpp"
#include "observe/rays/samples.hpp"
#include "support/base/progress.hpp"

namespace pretilt {

// The pixels that a rank solves. The ranks above one another divide their columns evenly.
Columns pixels_of(const Decomposition& split, RankCoordinates rank);

// Pixels that one thread solves together. Their packs are numbered as ObserveKernels has them.
struct PixelTile {
  Columns pixels;
  Index thread;

  Index width() const { return round_up(pixels.x.size(), kPack); }
  Index rows() const { return pixels.y.size(); }
  Index packs() const { return width() / kPack * rows(); }
  Index column_of(Index pack) const { return pack / rows() * kPack; }
  Index row_of(Index pack) const { return pack % rows(); }
  float* in(const Planes& maps, Index pack, Index plane = 0) const {
    return maps.at(pixels.x.begin + column_of(pack), pixels.y.begin + row_of(pack),
                   maps.box().z.begin + plane);
  }
};

class ShearedFields {
 public:
  // Memory that the next view can use again.
  struct Buffers {
    Buffer cells, messages;
    Planes subdomain;  // for a field that is read from the host
  };
  struct TileShape {
    Index width, rows;
  };

  // Not collective.
  ShearedFields(const CpuDomain& domain, RaySamples samples, TileShape tile, Index fields,
                Buffers& buffers);

  // Collective. Fills a field, from a function that finds the layers of this rank's subdomain. The
  // lowest and the highest z group also give the ghost layers, if the samples read those.
  // Beyond a side that is not periodic, the field is the mirror image of the box.
  void fetch(Index field, const FieldLayers& subdomain, Arrival arrival = {});
  // Sets the field to this value beyond the sides that border on vacuum.
  void fill_vacuum(Index field, float value);
  // Works on all threads.
  void for_each_tile(const std::function<void(const PixelTile&)>& solve,
                     const Progress& progress) const;

  const CpuDomain& domain() const { return domain_; }
  const RaySamples& samples() const { return samples_; }
  const Columns& pixels() const { return pixels_; }
  Index pitch() const { return pitch_; }
  // The first cell that a tile's first ray reads for a sample, in each of its taps' layers.
  std::array<const float*, kMaxTaps> first_cells(const PixelTile& tile, const RaySample& sample,
                                                 Index field) const;
  // The floats from a cell of one field to that of the next.
  Index field_size() const { return field_size_; }

 private:
  struct Layer {
    Columns columns;
    Index start;  // in a field
  };

  Columns columns_needed(RankCoordinates rank, Index layer) const;
  LayerView layer_of(Index field, Index layer) const;

  const CpuDomain& domain_;
  RaySamples samples_;
  TileShape tile_;
  Columns pixels_;
  Index max_cells_x_;  // the most offsets along x that the samples read in one layer
  Buffers& buffers_;
  Exchange exchange_;
  std::vector<Layer> layers_;
  Index pitch_ = 0, field_size_ = 0;
};

}  // namespace pretilt
