// Sets of servers as bit masks: bit i of word i / 64 is server i, and spare bits are 0.
#pragma once

#include <algorithm>
#include <bit>
#include <functional>
#include <span>
#include <type_traits>
#include <vector>

#include "base/buffer.hpp"
#include "base/types.hpp"

namespace edgealloc {

using Mask = std::span<const Word>;

constexpr std::size_t words_for(std::size_t bits) { return (bits + 63) / 64; }

inline bool contains(Mask mask, Server server) { return mask[server >> 6] >> (server & 63) & 1; }

inline void insert(std::span<Word> mask, Server server) {
  mask[server >> 6] |= Word{1} << (server & 63);
}

// The first server of both masks, or kNoServer.
inline Server first_common(Mask a, Mask b) {
  for (std::size_t w = 0; w < a.size(); ++w) {
    if (const Word both = a[w] & b[w]) return static_cast<Server>(w * 64 + std::countr_zero(both));
  }
  return kNoServer;
}

// The first server of both masks from `start` on, wrapping around; or kNoServer.
inline Server next_common(Mask a, Mask b, Server start) {
  if (a.size() == 1) {  // without a branch that the masks would decide
    const Word both = a[0] & b[0];
    return both == 0 ? kNoServer : (start + std::countr_zero(std::rotr(both, start))) & 63;
  }
  const std::size_t w = start >> 6;
  if (const Word later = (a[w] & b[w]) >> (start & 63)) return start + std::countr_zero(later);
  const Server after = first_common(a.subspan(w + 1), b.subspan(w + 1));
  return after != kNoServer ? static_cast<Server>((w + 1) * 64) + after : first_common(a, b);
}

inline Count count_servers(Mask mask) {
  Count count = 0;
  for (const Word word : mask) count += std::popcount(word);
  return count;
}

inline bool meets(Mask a, Mask b) { return first_common(a, b) != kNoServer; }

inline bool includes(Mask whole, Mask part) {
  return std::ranges::equal(whole, part, [](Word a, Word b) { return (b & ~a) == 0; });
}

// Visits the servers whose bits are set in word(0), ..., word(words - 1), in ascending order.
template <class WordAt, class Visit>
void for_each_server(std::size_t words, WordAt word, Visit visit) {
  for (std::size_t w = 0; w < words; ++w) {
    for (Word rest = word(w); rest != 0; rest &= rest - 1) {
      visit(static_cast<Server>(w * 64 + std::countr_zero(rest)));
    }
  }
}

template <class Visit>
void for_each_server(Mask mask, Visit visit) {
  for_each_server(mask.size(), [mask](std::size_t w) { return mask[w]; }, visit);
}

inline std::vector<Server> servers_in(Mask mask) {
  std::vector<Server> servers;
  for_each_server(mask, [&](Server i) { servers.push_back(i); });
  return servers;
}

// Calls body(words), with a compile-time 1 for up to 64 servers, so that loops over words vanish.
template <class Body>
decltype(auto) with_words(std::size_t words, Body body) {
  return words == 1 ? body(std::integral_constant<std::size_t, 1>{}) : body(words);
}

// Up to 64 servers need no allocation.
class ServerSet {
 public:
  explicit ServerSet(Server servers) : many_(servers > 64 ? words_for(servers) : 0) {}

  template <class Predicate>
  static ServerSet where(Server servers, Predicate holds) {
    ServerSet set(servers);
    const std::span<Word> words = set.words();
    for (Server i = 0; i < servers; ++i) words[i >> 6] |= Word{holds(i)} << (i & 63);
    return set;
  }

  operator Mask() const { return many_.empty() ? Mask(&few_, 1) : Mask(many_); }
  Word word(std::size_t w) const { return Mask(*this)[w]; }
  bool empty() const { return !meets(*this, *this); }
  bool operator==(const ServerSet&) const = default;

  void insert(Server server) { edgealloc::insert(words(), server); }
  void erase(Server server) { words()[server >> 6] &= ~(Word{1} << (server & 63)); }

  ServerSet& operator=(Mask other) {
    return combine(other, [](Word, Word b) { return b; });
  }
  ServerSet& operator|=(Mask other) { return combine(other, std::bit_or()); }
  ServerSet& operator&=(Mask other) { return combine(other, std::bit_and()); }
  ServerSet& operator-=(Mask other) {
    return combine(other, [](Word a, Word b) { return a & ~b; });
  }
  friend ServerSet operator|(ServerSet set, Mask other) { return set |= other; }
  friend ServerSet operator&(ServerSet set, Mask other) { return set &= other; }
  friend ServerSet operator-(ServerSet set, Mask other) { return set -= other; }

 private:
  std::span<Word> words() { return many_.empty() ? std::span(&few_, 1) : std::span(many_); }

  template <class Operation>
  ServerSet& combine(Mask other, Operation operation) {
    if (many_.empty()) few_ = operation(few_, other[0]);
    for (std::size_t w = 0; w < many_.size(); ++w) many_[w] = operation(many_[w], other[w]);
    return *this;
  }

  Word few_ = 0;
  std::vector<Word> many_;
};

// Many masks, side by side in one allocation.
class Masks {
 public:
  explicit Masks(Server servers) : words_(words_for(servers)) {}

  std::size_t words() const { return words_; }
  std::size_t size() const { return bits_.size() / words_; }
  Word* data() { return bits_.data(); }
  const Word* data() const { return bits_.data(); }
  Mask operator[](std::size_t k) const { return {data() + k * words_, words_}; }
  std::span<Word> operator[](std::size_t k) { return {data() + k * words_, words_}; }

  void resize(std::size_t count) { bits_.resize(count * words_); }  // new masks are unset
  void reserve(std::size_t count) { bits_.reserve(count * words_); }
  void assign_empty(std::size_t count) { bits_.assign(count * words_, 0); }
  void set(std::size_t k, Mask mask) { std::ranges::copy(mask, (*this)[k].begin()); }
  void push_back(Mask mask) {
    for (const Word word : mask) bits_.push_back(word);
  }
  void release() { Buffer<Word>().swap(bits_); }

 private:
  std::size_t words_;
  Buffer<Word> bits_;
};

}  // namespace edgealloc
