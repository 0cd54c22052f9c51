#include "team/parcel.hpp"

namespace pretilt {
namespace {

// MPI sends up to about 4 kB eagerly. A longer message needs a handshake, which takes longer than
// a parcel's few pieces do, and may stall until both ranks are inside MPI.
constexpr Index kFloatsInPiece = 960;

template <class Post>
void in_pieces(const Buffer& contents, Index floats, const Post& post) {
  for (Index first = 0; first < floats; first += kFloatsInPiece) {
    post(contents.data() + first, std::min(kFloatsInPiece, floats - first));
  }
}

}  // namespace

void Parcel::send(Team& team, const Delivery& delivery) {
  in_pieces(contents, delivery.floats, [&](const float* piece, Index floats) {
    team.send(delivery.peer, delivery.channel, piece, floats, pending_);
  });
}

void Parcel::receive(Team& team, const Delivery& delivery) {
  in_pieces(contents, delivery.floats, [&](float* piece, Index floats) {
    team.receive(delivery.peer, delivery.channel, piece, floats, pending_);
  });
}

void Outbox::reserve(Index parcels, Index floats) {
  ring_.resize(std::max(std::ssize(ring_), parcels));
  for (Parcel& parcel : ring_) parcel.contents.reserve(floats);
}

void Outbox::send(Parcel& parcel, const Delivery& delivery) {
  Parcel& oldest = ring_[sent_++ % std::ssize(ring_)];
  oldest.wait(team_);
  std::swap(oldest, parcel);
  oldest.send(team_, delivery);
}

void Outbox::flush() {
  for (Parcel& parcel : ring_) parcel.wait(team_);
}

}  // namespace pretilt
