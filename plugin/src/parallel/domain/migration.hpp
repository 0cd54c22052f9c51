// Moves layers between the ranks that own them and the ranks whose rays cross them, halo included.
// It works in steps, so that a rank can do other work while the messages travel.
#pragma once

#include "parallel/domain/domain.hpp"

namespace pretilt {

// Work on some of the subdomain's layers.
using LayerWork = std::function<void(Range own_layers)>;

class Migration {
 public:
  // Migrations that are under way at once need a channel each, unless one begins and sends all of
  // its layers before the other begins.
  Migration(Domain& domain, Channel channel) : domain_(domain), channel_(channel) {}

  // Not collective. Takes the memory for so many fields, whichever layers migrate.
  void reserve(Index fields);

  // From the owners to each rank's box. All ranks take these steps in this order.
  void begin_fetch(const RankBoxes& boxes, Halo::Fields fields, const LayerSlots& slots);
  // For each of Domain::own_chunks in turn, once its cells are filled. It never waits.
  void send(Range own_layers, int threads);
  void receive(int threads);
  // The cells that have come from other ranks.
  std::vector<Box> arrived() const;

  // From each rank's box onto the owners, also in this order. `use` takes each chunk of own layers
  // once all has been added to it. The field changes its sign in a mirror along the axes `odd`.
  void send_to_owners(const RankBoxes& boxes, const Planes& field, const LayerSlots& slots,
                      int threads);
  void add_arrivals(int threads, int max_threads, const LayerWork& use, Reversed odd = {});

  // Ends either way. Waits until all that was sent has left.
  void end();

 private:
  void plan(const RankBoxes& boxes, Role sender, Halo::Fields fields, const LayerSlots& slots);
  // A round holds one part of each owner's layers.
  Range own_layers_in(Index round) const;
  FieldLayers layers() const;

  Domain& domain_;
  Channel channel_;
  Buffer buffer_;
  std::vector<const Planes*> fields_;
  LayerSlots slots_;
  std::vector<Exchange> rounds_;
};

}  // namespace pretilt
