// Small buffers that pass between ranks while those go on with their work.
#pragma once

#include <vector>

#include "base/buffer.hpp"
#include "team/team.hpp"

namespace pretilt {

struct Delivery {
  Index peer;
  Channel channel;
  Index floats;
};

class Parcel {
 public:
  // These two return at once. The contents must then be left alone until `wait` has returned.
  void send(Team& team, const Delivery& delivery);
  void receive(Team& team, const Delivery& delivery);
  void wait(Team& team) { team.wait(pending_); }

  Buffer contents;

 private:
  Team::Pending pending_;
};

// Keeps parcels while they are being sent, so that the sender need not wait for the receiver.
class Outbox {
 public:
  explicit Outbox(Team& team) : team_(team) {}

  // Makes room for so many parcels under way, each of up to `floats`.
  void reserve(Index parcels, Index floats);
  // Takes the parcel, and leaves the oldest one in its place.
  void send(Parcel& parcel, const Delivery& delivery);
  // Waits until all have left.
  void flush();

 private:
  Team& team_;
  std::vector<Parcel> ring_;
  Index sent_ = 0;
};

}  // namespace pretilt
