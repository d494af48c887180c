#include "model/splits.hpp"

#include <algorithm>
#include <utility>

namespace edgealloc {
namespace {

using Node = std::int64_t;  // going unserved, then the servers, then the rows
constexpr Node kRoot = -1;

// By row and then by server, with each pair once and none empty.
void tidy(std::vector<Split>& splits) {
  std::ranges::sort(splits, {}, [](const Split& s) { return std::pair(s.row, s.server); });
  for (std::size_t k = 1; k < splits.size(); ++k) {
    if (splits[k].row == splits[k - 1].row && splits[k].server == splits[k - 1].server) {
      splits[k].devices += std::exchange(splits[k - 1].devices, 0);
    }
  }
  std::erase_if(splits, [](const Split& split) { return split.devices == 0; });
}

class Forest {
 public:
  explicit Forest(Server servers) : first_row_(servers + 1), arcs_(first_row_) {}

  // The splits of one row must follow each other.
  void add(const Split& split) {
    if (rows_.empty() || rows_.back() != split.row) rows_.push_back(split.row), arcs_.push_back({});
    const Node row = std::ssize(arcs_) - 1, server = split.server + 1;
    make_root(row);
    const Count left = split.devices - cancel(server, row, split.devices);
    if (left > 0) arcs_[row] = {server, left};
  }

  std::vector<Split> splits() const {
    std::vector<Split> splits;
    for (Node node = 0; node < std::ssize(arcs_); ++node) {
      if (arcs_[node].parent == kRoot) continue;
      const auto [server, row] = std::minmax(node, arcs_[node].parent);
      splits.push_back(
          {rows_[row - first_row_], static_cast<Server>(server - 1), arcs_[node].devices});
    }
    return splits;
  }

 private:
  struct Arc {
    Node parent = kRoot;
    Count devices = 0;
  };

  void make_root(Node node) {
    for (Arc below; node != kRoot;) {
      const Arc above = std::exchange(arcs_[node], below);
      below = {std::exchange(node, above.parent), above.devices};
    }
  }

  // If `server` lies under `root`, places up to `most` of the root's devices along the path: each
  // row on it takes more of the server below, and less of the one above. Returns how many. If those
  // are fewer than `most`, the path is cut.
  Count cancel(Node server, Node root, Count most) {
    Node node = server;
    for (; arcs_[node].parent != kRoot; node = arcs_[node].parent) {
      if (node >= first_row_) most = std::min(most, arcs_[node].devices);
    }
    if (node != root) return 0;
    for (node = server; node != root;) {
      Arc& arc = arcs_[node];
      arc.devices += node < first_row_ ? most : -most;
      node = arc.devices == 0 ? std::exchange(arc.parent, kRoot) : arc.parent;
    }
    return most;
  }

  Node first_row_;
  std::vector<Arc> arcs_;  // from each node
  std::vector<Terminal> rows_;
};

}  // namespace

std::vector<Split> untangled(std::vector<Split> splits, Server servers, Control& control) {
  tidy(splits);
  Forest forest(servers);
  for (std::size_t k = 0; k < splits.size(); ++k) {
    if (k % 1024 == 1023) control.check();
    forest.add(splits[k]);
  }
  return forest.splits();
}

std::vector<Split> assign_most(std::vector<Split> splits, std::span<Server> assignment) {
  tidy(splits);
  std::vector<Split> served;
  for (auto first = splits.begin(), end = first; first != splits.end(); first = end) {
    end = std::find_if(first, splits.end(), [&](const Split& s) { return s.row != first->row; });
    const auto parts = std::span(first + (first->server == kNoServer), end);
    assignment[first->row] =
        parts.empty() ? kNoServer : std::ranges::max(parts, {}, &Split::devices).server;
    if (end - first > 1) served.insert(served.end(), parts.begin(), parts.end());
  }
  return served;
}

}  // namespace edgealloc
