#include "team/message.hpp"

namespace pretilt {
namespace {

// MPI sends up to about 4 kB eagerly. A longer message needs a handshake, which takes longer than
// a message's few pieces do, and may stall until both ranks are inside MPI.
constexpr Index kFloatsInPiece = 960;

template <class Post>
void in_pieces(const Buffer& contents, Index floats, const Post& post) {
  for (Index first = 0; first < floats; first += kFloatsInPiece) {
    post(contents.data() + first, std::min(kFloatsInPiece, floats - first));
  }
}

}  // namespace

void Message::send(Team& team, const Delivery& delivery) {
  in_pieces(contents, delivery.floats, [&](const float* piece, Index floats) {
    team.send(delivery.peer, delivery.channel, piece, floats, pending_);
  });
}

void Message::receive(Team& team, const Delivery& delivery) {
  in_pieces(contents, delivery.floats, [&](float* piece, Index floats) {
    team.receive(delivery.peer, delivery.channel, piece, floats, pending_);
  });
}

void Outbox::reserve(Index messages, Index floats) {
  ring_.resize(std::max(std::ssize(ring_), messages));
  for (Message& message : ring_) message.contents.reserve(floats);
}

void Outbox::send(Message& message, const Delivery& delivery) {
  Message& oldest = ring_[sent_++ % std::ssize(ring_)];
  oldest.wait(team_);
  std::swap(oldest, message);
  oldest.send(team_, delivery);
}

void Outbox::flush() {
  for (Message& message : ring_) message.wait(team_);
}

}  // namespace pretilt
