// The loops of the search for the least mean, over the vector types of vectors.hpp. kernel.hpp says
// what each does. Each place in a block has a sum of its own, whatever the width of a vector.
#pragma once

#include "kernels/vectors.hpp"

namespace edgealloc {
namespace {

template <class Vector>
std::size_t shortlist(const double* costs, const double* ceilings, std::size_t blocks,
                      std::int32_t* out) {
  constexpr std::uint64_t kAll = (std::uint64_t{1} << Vector::kLanes) - 1;
  std::size_t count = 0;
  for (std::size_t block = 0; block < blocks; ++block) {
    std::uint64_t too_dear = kAll;
    for (std::size_t t = block * kBlock; t < (block + 1) * kBlock; t += Vector::kLanes)
      too_dear &= Vector::at_most(Vector::load(ceilings + t), Vector::load(costs + t));
    out[count] = static_cast<std::int32_t>(block);
    count += too_dear != kAll;
  }
  return count;
}

template <class Vector>
struct BlockSum {
  static constexpr std::size_t kVectors = kBlock / Vector::kLanes;

  template <class Values>
  void add(std::size_t v, Values values) {
    sums[v] = Vector::add(sums[v], values);
  }

  double total() const {
    double places[kBlock];
    for (std::size_t v = 0; v < kVectors; ++v) Vector::store(places + v * Vector::kLanes, sums[v]);
    return ((places[0] + places[4]) + (places[1] + places[5])) +
           ((places[2] + places[6]) + (places[3] + places[7]));
  }

  decltype(Vector::splat(0)) sums[kVectors] = {};
};

// Calls visit(place in the block, terminal, what they save above the toll) for each vector.
template <class Vector, class Visit>
void for_each_customer(const Customers& own, Visit visit) {
  const auto toll = Vector::splat(own.toll);
  const double *prices = own.prices, *costs = own.costs;
  for (const std::int32_t *block = own.blocks, *end = block + own.count; block != end; ++block) {
    for (std::size_t v = 0; v < kBlock / Vector::kLanes; ++v) {
      const std::size_t t = *block * kBlock + v * Vector::kLanes;
      visit(v, t,
            Vector::subtract(Vector::subtract(Vector::load(prices + t), Vector::load(costs + t)),
                             toll));
    }
  }
}

template <class Vector>
Savings savings(const Customers& own) {
  const auto zero = Vector::splat(0);
  BlockSum<Vector> saved, devices;
  for_each_customer<Vector>(own, [&](std::size_t v, std::size_t t, auto saving) {
    const auto weights = Vector::load(own.weights + t);
    saved.add(v, Vector::multiply(weights, Vector::max(saving, zero)));
    devices.add(v, Vector::if_at_most(saving, zero, zero, weights));
  });
  return {saved.total(), devices.total()};
}

template <class Vector>
double serve(const Customers& own, const Service& given) {
  const Service service = given;  // so that no store can change it
  const double* weights = own.weights;
  const auto zero = Vector::splat(0), one = Vector::splat(1), open = Vector::splat(service.open);
  BlockSum<Vector> load;
  for_each_customer<Vector>(own, [&](std::size_t v, std::size_t t, auto saving) {
    const auto plus = [t](const double* old, auto more) {
      return Vector::add(Vector::load(old + t), more);
    };
    const auto wanted =
        plus(service.taken, Vector::multiply(saving, Vector::load(service.agility + t)));
    const auto taken = Vector::min(Vector::max(wanted, zero), one);
    Vector::store(service.taken + t, taken);
    Vector::store(service.served + t, plus(service.served, Vector::multiply(open, taken)));
    Vector::store(service.rivals + t, plus(service.rivals, taken));
    load.add(v, Vector::multiply(taken, Vector::load(weights + t)));
  });
  return load.total();
}

template <class Vector>
void keep_two(const double* costs, double price, double number, std::size_t count, double* first,
              double* second, double* place) {
  const auto prices = Vector::splat(price), numbers = Vector::splat(number);
  for (std::size_t t = 0; t < count; t += Vector::kLanes) {
    const auto offers = Vector::add(Vector::load(costs + t), prices),
               best = Vector::load(first + t);
    Vector::store(place + t, Vector::if_at_most(best, offers, Vector::load(place + t), numbers));
    Vector::store(second + t, Vector::min(Vector::load(second + t), Vector::max(best, offers)));
    Vector::store(first + t, Vector::min(best, offers));
  }
}

}  // namespace
}  // namespace edgealloc
