// Moves cells and rays between the ranks' devices. All of it but the constructor is collective.
#pragma once

#include "device/domain/window.hpp"

namespace pretilt::device {

// Where the rays of one direction are held: by which z group, and at which crossing's cell they lie
// at the positions of their slots.
struct RayFrame {
  Index z_group, centre_x, centre_y;

  bool operator==(const RayFrame&) const = default;
};

class Messenger {
 public:
  using Fields = std::initializer_list<FieldView>;

  // With `is_direct`, MPI is handed the device's memory. Otherwise messages pass through the
  // host's.
  Messenger(const Window& window, bool is_direct);

  // For up to two fields of the window. Each z group has these layers, and the columns within this
  // distance of its rays. A negative distance stands for their whole reach.
  struct Halo {
    std::vector<Range> layers;
    Index distance = -1;
  };
  void fetch(const Halo& halo, Fields fields);
  // This leaves the halo at zero.
  void add_to_owners(const Halo& halo, Fields fields);

  // Moves so many arrays by slot, and whether a rank holds rays' images is as `images` says. Only
  // the two z groups take part.
  void move_rays(RayFrame from, RayFrame to, Reversed images, int arrays, FieldView source,
                 FieldView target);
  // Passes a map of the subdomain's columns from the z group above to this one, or from this one
  // to that below.
  void pass_down(FieldView map, bool receives);

 private:
  std::vector<Piece> halo_pieces(const Halo& halo, Role role) const;
  void exchange(const std::vector<Piece>& sent, const std::vector<Piece>& received,
                const CopyFields& fields);

  const Window& window_;
  Stream& stream_;
  const Decomposition& split_;
  const bool is_direct_;
  Memory messages_;
  Buffer on_host_;
};

}  // namespace pretilt::device
