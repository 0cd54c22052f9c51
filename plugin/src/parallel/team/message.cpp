#include "parallel/team/message.hpp"

namespace pretilt {

void Message::send(Team& team, const Delivery& delivery) {
  team.send(delivery.peer, delivery.channel, contents.data(), delivery.floats, pending_);
}

void Message::receive(Team& team, const Delivery& delivery) {
  team.receive(delivery.peer, delivery.channel, contents.data(), delivery.floats, pending_);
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
