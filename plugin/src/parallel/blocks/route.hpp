// Tells ranks of the blocks that lie in their subdomains, although they do not know who has any.
#pragma once

#include <vector>

#include "parallel/domain/communicator.hpp"

namespace pretilt {

// The part of a host's block that lies in one subdomain.
struct BlockPart {
  Box cells;
  Index rank, number;  // of the block
  Index owner;         // of the subdomain
};

// Collective. Returns the parts of all ranks that have this rank as their owner, in no set order.
std::vector<BlockPart> route_to_owners(std::vector<BlockPart> parts, Communicator& comm);

}  // namespace pretilt
