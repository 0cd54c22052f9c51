#include "observe/rays/sheared_fields.hpp"

#include <utility>

#include "support/base/parallel.hpp"

namespace pretilt {
namespace {

Index max_width(const std::vector<Columns>& layers) {
  return std::ranges::max(layers, {}, [](const Columns& cells) { return cells.x.size(); }).x.size();
}

// Lines of sight do not come back from vacuum.
Index period_of(RepeatedAxis axis) {
  return axis.side == Side::kVacuum ? Index{1} << 48 : axis.period();
}

}  // namespace

Columns pixels_of(const Decomposition& split, RankCoordinates rank) {
  Columns pixels{split.x.parts[rank.x], split.y.parts[rank.y]};
  Range& divided = pixels.y.size() >= split.z.count() ? pixels.y : pixels.x;
  divided = divided.part(rank.z, split.z.count());
  return pixels;
}

// All layers have one width. Where the rays drift by more than the box's size, one period and one
// tile with its taps are enough.
Columns ShearedFields::columns_needed(RankCoordinates rank, Index layer) const {
  const auto [x, y] = pixels_of(domain_.split, rank);
  if (x.empty() || y.empty()) return {};
  const auto along = [](Index first, Index rays, Index offsets, Index period, Index tile) {
    return Range{first,
                 first + std::min(rays + offsets - 1, round_up(period + tile + kMaxTaps, kPack))};
  };
  const Columns& cells = samples_.cells[layer - samples_.layers.begin];
  return {along(x.begin + cells.x.begin, round_up(x.size(), kPack), max_cells_x_,
                period_of(domain_.grid.along_x()), tile_.width),
          along(y.begin + cells.y.begin, y.size(), cells.y.size(),
                period_of(domain_.grid.along_y()), tile_.rows)};
}

ShearedFields::ShearedFields(const CpuDomain& domain, RaySamples samples, TileShape tile,
                             Index fields, Buffers& buffers)
    : domain_(domain),
      samples_(std::move(samples)),
      tile_(tile),
      pixels_(pixels_of(domain.split, domain.split.mine())),
      max_cells_x_(max_width(samples_.cells)),
      buffers_(buffers),
      exchange_(plan_redistribution(
          domain, samples_.layers,
          [this](Index layer) {
            const Columns& cells = samples_.cells[layer - samples_.layers.begin];
            return Columns{{cells.x.begin, cells.x.begin + max_cells_x_ + kPack}, cells.y};
          },
          [this](RankCoordinates rank, Index layer) { return columns_needed(rank, layer); })) {
  for (Index k = samples_.layers.begin; k < samples_.layers.end; ++k) {
    const Columns columns = columns_needed(domain.split.mine(), k);
    layers_.push_back({columns, field_size_});
    pitch_ = columns.x.size();
    // The loops read whole vectors past the last row. An odd number of packs in a layer spreads a
    // column's cells over the cache's sets.
    field_size_ += ((divide_up(pitch_ * columns.y.size(), kPack) + 1) | 1) * kPack;
  }
  buffers.cells.reserve(fields * field_size_);
  buffers.messages.reserve(exchange_.buffer_cells());
  for (Index field = 0; field < fields; ++field) {
    for (const auto& [columns, start] : layers_) {
      std::fill_n(buffers.cells.data() + field * field_size_ + start + pitch_ * columns.y.size(),
                  kPack, 0.0F);
    }
  }
}

LayerView ShearedFields::layer_of(Index field, Index layer) const {
  const auto& [columns, start] = layers_[layer - samples_.layers.begin];
  return {buffers_.cells.data() + field * field_size_ + start, columns.x.begin, columns.y.begin,
          pitch_};
}

void ShearedFields::fetch(Index field, const FieldLayers& subdomain, Arrival arrival) {
  const auto sheared = [&](Index, Index layer) { return layer_of(field, layer); };
  exchange_.run(buffers_.messages.data(), 1, subdomain, sheared, domain_.threads, arrival);
}

void ShearedFields::fill_vacuum(Index field, float value) {
  const Grid& grid = domain_.grid;
  if (!grid.sides.any(Side::kVacuum)) return;
  parallel_for(domain_.threads, samples_.layers, [&](Index k) {
    const auto& [x, y] = layers_[k - samples_.layers.begin].columns;
    const LayerView layer = layer_of(field, k);
    for (Index j = y.begin; j < y.end; ++j) {
      for (Index i = x.begin; i < x.end; ++i) {
        if (grid.is_in_vacuum(i, j)) *layer.at(i, j).first = value;
      }
    }
  });
}

std::array<const float*, kMaxTaps> ShearedFields::first_cells(const PixelTile& tile,
                                                              const RaySample& sample,
                                                              Index field) const {
  std::array<const float*, kMaxTaps> first{};
  for (int m = 0; m < kMaxTaps; ++m) {
    const LayerView layer = layer_of(field, sample.tap_layers[m]);
    first[m] = layer.first +
               wrap(tile.pixels.x.begin + sample.cells.x.begin - layer.x,
                    period_of(domain_.grid.along_x())) +
               wrap(tile.pixels.y.begin + sample.cells.y.begin - layer.y,
                    period_of(domain_.grid.along_y())) *
                   pitch_;
  }
  return first;
}

void ShearedFields::for_each_tile(const std::function<void(const PixelTile&)>& solve,
                                  const Progress& progress) const {
  const Index across = divide_up(pixels_.x.size(), tile_.width);
  const Index down = divide_up(pixels_.y.size(), tile_.rows);
  const Index between_reports = 32 * Index{domain_.threads};
  for (Index first = 0; first < across * down; first += between_reports) {
    const Range tiles{first, std::min(first + between_reports, across * down)};
    parallel_for(domain_.threads, tiles, [&](Index i) {
      const Index x = pixels_.x.begin + i % across * tile_.width;
      solve({{pixels_.x.within({x, x + tile_.width}), pixels_.y.part(i / across, down)},
             thread_index(domain_.threads)});
    });
    progress(static_cast<double>(tiles.end) / static_cast<double>(across * down));
  }
}

}  // namespace pretilt
