// Ranks along a Z-order (Morton) curve through the middles of their subdomains. Hosts distribute
// their blocks so, and most cells then stay on their node.
#pragma once

#include "parallel/domain/rank_layout.hpp"

namespace pretilt {

// Cuts the cells along x, y and z into so many even parts.
RankLayout z_order_layout(const std::array<Index, 3>& cells, const std::array<Index, 3>& parts);
// For such a layout.
Box z_order_subdomain(const RankLayout& layout, Index rank);

}  // namespace pretilt
