// The loops of the transport, over the vector types of vectors.hpp. kernel.hpp says what each does.
#pragma once

#include "kernels/vectors.hpp"

namespace edgealloc {
namespace {

template <class Vector, class Values>
inline Values within(Values costs, Values limit) {
  return Vector::if_at_most(costs, limit, costs, Vector::splat(INFINITY));
}

// A lane is a row, so vectors are full at any number of servers, and no lane waits for another.
template <class Vector>
void best_offers(const double* const* rows, std::size_t count, const Shop& shop, double* server,
                 double* margin) {
  const auto none = Vector::splat(INFINITY), limit = Vector::splat(shop.limit);
  // Memory needs a lead of some kilobytes, which takes more rows if they are short.
  const std::size_t ahead = shop.servers <= 64 ? kRowsAhead : kRowsAhead / 4;
  for (std::size_t k = 0; k < count; k += Vector::kLanes) {
    auto best = none, second = none, where = Vector::splat(0);
    for (const Shop::Item* item = shop.open; item != shop.open + shop.count; ++item) {
      prefetch(rows[k + ahead + item->server % Vector::kLanes] + item->server);
      const auto costs = within<Vector>(Vector::across(rows + k, item->server), limit);
      const auto offers = Vector::add(costs, Vector::splat(item->price));
      where = Vector::if_at_most(best, offers, where, Vector::splat(item->number));
      second = Vector::min(second, Vector::max(best, offers));
      best = Vector::min(best, offers);
    }
    const auto unrounded = Vector::multiply(best, Vector::splat(1 + 0x1p-50));
    Vector::store(margin + k, Vector::subtract(second, unrounded));
    Vector::store(server + k, where);
  }
}

// Several rows share each load of the prices. They are still added in order.
template <class Vector, std::size_t kRows>
double add_offers(double sum, const double* rows, const double* units, std::size_t stride,
                  const double* price) {
  decltype(Vector::splat(0)) best[kRows];
  for (auto& least : best) least = Vector::splat(INFINITY);
  for (std::size_t i = 0; i < stride; i += Vector::kLanes) {
    const auto prices = Vector::load(price + i);
    for (std::size_t k = 0; k < kRows; ++k)
      best[k] = Vector::min(best[k], Vector::add(Vector::load(rows + k * stride + i), prices));
  }
  for (std::size_t k = 0; k < kRows; ++k) sum += units[k] * Vector::least(best[k]);
  return sum;
}

template <class Vector>
double sum_of_offers(const double* rows, const double* units, std::size_t count, std::size_t stride,
                     const double* price) {
  constexpr std::size_t kRows = 4;
  double sum = 0;
  std::size_t k = 0;
  for (; k + kRows <= count; k += kRows)
    sum = add_offers<Vector, kRows>(sum, rows + k * stride, units + k, stride, price);
  for (; k < count; ++k)
    sum = add_offers<Vector, 1>(sum, rows + k * stride, units + k, stride, price);
  return sum;
}

template <class Vector>
void lower_floors(const double* const* rows, const std::int32_t* homes, std::size_t count,
                  std::size_t servers, double limit, double* floors, std::size_t stride) {
  const auto limits = Vector::splat(limit);
  for (std::size_t k = 0; k < count; ++k) {
    const double* row = rows[k];
    double* floor = floors + homes[k] * stride;
    const auto own = Vector::splat(row[homes[k]]);
    const auto lower = [&](std::size_t i, auto costs) {
      const auto moves = Vector::subtract(within<Vector>(costs, limits), own);
      Vector::store(floor + i, Vector::min(Vector::load(floor + i), moves));
    };
    std::size_t i = 0;
    for (; i + Vector::kLanes <= servers; i += Vector::kLanes) lower(i, Vector::load(row + i));
    if (i < servers) lower(i, Vector::load_first(row + i, servers - i));
  }
}

template <class Vector>
std::size_t relax(const double* step, double its_label, double node, const double* price,
                  std::size_t count, double* label, double* parent) {
  const auto nodes = Vector::splat(node), here = Vector::splat(its_label);
  const auto distance_at = [&](std::size_t i) {
    const auto old = Vector::load(label + i), through = Vector::add(here, Vector::load(step + i));
    const auto shorter = Vector::min(old, through);
    Vector::store(parent + i, Vector::if_at_most(old, through, Vector::load(parent + i), nodes));
    Vector::store(label + i, shorter);
    return Vector::add(shorter, Vector::load(price + i));
  };
  // The least is kept by block, so that only one block is searched for its place.
  constexpr std::size_t kSpan = 128;
  auto nearest = Vector::splat(INFINITY);
  std::size_t next = 0;
  for (std::size_t block = 0; block < count; block += kSpan) {
    const std::size_t end = block + kSpan < count ? block + kSpan : count;
    auto least = Vector::splat(INFINITY);
    for (std::size_t i = block; i < end; i += Vector::kLanes)
      least = Vector::min(least, distance_at(i));
    least = Vector::splat(Vector::least(least));
    next = Vector::at_most(nearest, least) ? next : block;
    nearest = Vector::min(nearest, least);
  }
  const auto nearest_at = [&](std::size_t i) {
    return Vector::at_most(Vector::add(Vector::load(label + i), Vector::load(price + i)), nearest);
  };
  std::uint64_t found;
  while ((found = nearest_at(next)) == 0) next += Vector::kLanes;
  for (; (found & 1) == 0; found >>= 1) ++next;
  return next;
}

}  // namespace
}  // namespace edgealloc
