#include "device/domain/messenger.hpp"

namespace pretilt::device {
namespace {

// Along one axis: a part of the split, and the indices on this rank that pass to it or from it.
struct Link {
  Index part;
  Range indices;
};

// Both ends of a message list its links in the same order, so their products match.
void add_pieces(std::vector<Piece>& pieces, const Decomposition& split,
                const std::vector<Link>& along_x, const std::vector<Link>& along_y, Index z_group,
                Range layers) {
  for (const Link& y : along_y) {
    for (const Link& x : along_x)
      pieces.push_back({split.rank_at(x.part, y.part, z_group), {x.indices, y.indices, layers}});
  }
}

std::vector<Link> cell_links(const AxisWindow& axis, Index distance, Role role) {
  const AxisSplit& split = axis.split();
  std::vector<Link> links;
  for (Index part = 0; part < split.count(); ++part) {
    const auto [user, owner] =
        role == Role::kUser ? std::pair{split.mine, part} : std::pair{part, split.mine};
    for (const Range near : axis.cells_near(user, distance < 0 ? axis.reach() : distance)) {
      if (const Range cells = near.within(split.parts[owner]); !cells.empty())
        links.push_back({part, axis.indices_of(cells)});
    }
  }
  return links;
}

// The rays move on by `shift` positions. They are counted by their slots.
std::vector<Link> ray_links(const AxisWindow& axis, Index shift, bool with_images, bool sends) {
  const AxisSplit& split = axis.split();
  const RepeatedAxis ring{split.repeated().period(), Side::kPeriodic};
  std::vector<Link> links;
  for (Index part = 0; part < split.count(); ++part) {
    Index source_slot = 0;
    for (const Range source : axis.rays_of(sends ? split.mine : part, with_images)) {
      Index target_slot = 0;
      for (const Range target : axis.rays_of(sends ? part : split.mine, with_images)) {
        ring.for_each_image(source.moved(shift), target, [&](Range moved, Range arrived, bool) {
          links.push_back({part, sends ? moved.moved(source_slot - shift - source.begin)
                                       : arrived.moved(target_slot - target.begin)});
        });
        target_slot += target.size();
      }
      source_slot += source.size();
    }
  }
  return links;
}

CopyFields in_place(Messenger::Fields fields) {
  CopyFields copy{static_cast<int>(fields.size())};
  std::ranges::copy(fields, copy.from);
  std::ranges::copy(fields, copy.to);
  return copy;
}

}  // namespace

Messenger::Messenger(const Window& window, bool is_direct)
    : window_(window), stream_(window.stream), split_(window.domain.split), is_direct_(is_direct) {
  Domain& domain = window.domain;
  if (domain.comm.size() == 1) return;
  Index floats = Index{2} * RayTask::kArraysUp * window.x.slots(true) * window.y.slots(true);
  for (const Halo& largest :
       {Halo{domain.layers_around(split_.z.parts, kFitTaps / 2)}, Halo{domain.in_every_z_group(0)},
        Halo{domain.in_every_z_group(domain.grid.nz - 1)}})
    floats = std::max(floats, 2 * Exchange(domain.comm, halo_pieces(largest, Role::kOwner),
                                           halo_pieces(largest, Role::kUser))
                                      .buffer_cells());
  messages_.reserve(stream_, kFloatBytes * floats, is_direct);
  if (!is_direct) on_host_.reserve(floats);
}

std::vector<Piece> Messenger::halo_pieces(const Halo& halo, Role role) const {
  std::vector<Piece> pieces;
  const std::vector<Link> along_x = cell_links(window_.x, halo.distance, role);
  const std::vector<Link> along_y = cell_links(window_.y, halo.distance, role);
  for (Index group = 0; group < split_.z.count(); ++group) {
    const auto [user, owner] =
        role == Role::kUser ? std::pair{split_.z.mine, group} : std::pair{group, split_.z.mine};
    const Range layers = halo.layers[user].within(split_.z.parts[owner]);
    if (!layers.empty())
      add_pieces(pieces, split_, along_x, along_y, group, layers.moved(-window_.layers().begin));
  }
  // A window holds each cell once, so a rank's own cells are in their place.
  std::erase_if(pieces,
                [this](const Piece& piece) { return piece.peer == window_.domain.comm.rank(); });
  return pieces;
}

// The Exchange lays out the messages and sends them, but kernels pack and unpack them.
void Messenger::exchange(const std::vector<Piece>& sent, const std::vector<Piece>& received,
                         const CopyFields& fields) {
  Communicator& comm = window_.domain.comm;
  Exchange plan(comm, sent, received);
  float* const on_device = messages_.as<float>();
  float* const buffer = is_direct_ ? on_device : on_host_.data();
  plan.use_buffer(buffer, fields.count);
  const auto at = [](FieldView field, const Box& cells) {
    return field.from(cells.x.begin, cells.y.begin, cells.z.begin);
  };
  const auto in_message = [&](PackedCells cells) {
    return FieldView{on_device + (cells.first - buffer), cells.row_pitch, cells.layer_pitch};
  };
  const auto copy = [&](const Box& cells, bool arrives, const auto& from, const auto& to) {
    CopyFields kernel{
        fields.count, {}, {}, arrives && fields.adds, !arrives && fields.clears_source};
    for (int m = 0; m < fields.count; ++m)
      std::tie(kernel.from[m], kernel.to[m]) = std::pair(from(m), to(m));
    stream_.launch(extent_of(cells), kernel);
  };

  std::vector<Box> kept;
  Index floats_sent = 0;
  for (Index number = 0; const Piece& piece : sent) {
    if (piece.peer == comm.rank()) {
      kept.push_back(piece.cells);
      continue;
    }
    copy(
        piece.cells, false, [&](int m) { return at(fields.from[m], piece.cells); },
        [&](int m) { return in_message(plan.outgoing(number, m)); });
    floats_sent += fields.count * piece.cells.cells();
    ++number;
  }
  const Index floats_received = fields.count * plan.buffer_cells() - floats_sent;
  // MPI knows nothing of the stream. Earlier kernels may still be reading the buffer.
  if (is_direct_ && plan.buffer_cells() > 0) stream_.device().synchronise();
  if (!is_direct_ && floats_sent > 0)
    stream_.download(buffer, on_device, kFloatBytes * floats_sent);
  plan.post();
  plan.wait_for_receives();
  if (!is_direct_ && floats_received > 0)
    stream_.upload(on_device + floats_sent, buffer + floats_sent, kFloatBytes * floats_received);
  auto own = kept.begin();
  for (Index number = 0; const Piece& piece : received) {
    const bool is_own = piece.peer == comm.rank();
    copy(
        piece.cells, true,
        [&](int m) {
          return is_own ? at(fields.from[m], *own) : in_message(plan.incoming(number, m));
        },
        [&](int m) { return at(fields.to[m], piece.cells); });
    own += is_own ? 1 : 0;
    number += is_own ? 0 : 1;
  }
  plan.wait_for_sends();
}

void Messenger::fetch(const Halo& halo, Fields fields) {
  exchange(halo_pieces(halo, Role::kOwner), halo_pieces(halo, Role::kUser), in_place(fields));
}

void Messenger::add_to_owners(const Halo& halo, Fields fields) {
  CopyFields copy = in_place(fields);
  copy.adds = copy.clears_source = true;
  exchange(halo_pieces(halo, Role::kUser), halo_pieces(halo, Role::kOwner), copy);
}

void Messenger::move_rays(RayFrame from, RayFrame to, Reversed images, int arrays, FieldView source,
                          FieldView target) {
  const auto pieces = [&](bool sends) {
    std::vector<Piece> result;
    if ((sends ? from : to).z_group != split_.z.mine) return result;
    add_pieces(result, split_, ray_links(window_.x, to.centre_x - from.centre_x, images.x, sends),
               ray_links(window_.y, to.centre_y - from.centre_y, images.y, sends),
               (sends ? to : from).z_group, {0, arrays});
    return result;
  };
  exchange(pieces(/*sends=*/true), pieces(/*sends=*/false), {1, {source}, {target}});
}

void Messenger::pass_down(FieldView map, bool receives) {
  const Box& own = window_.domain.grid.subdomain;
  const std::vector<Piece> piece{
      {split_.rank_at(split_.x.mine, split_.y.mine, split_.z.mine + (receives ? 1 : -1)),
       {{0, own.x.size()}, {0, own.y.size()}, {0, 1}}}};
  receives ? exchange({}, piece, in_place({map})) : exchange(piece, {}, in_place({map}));
}

}  // namespace pretilt::device
