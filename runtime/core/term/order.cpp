#include "core/term/order.hpp"

#include <cmath>

#include "core/objects/sequence_pieces.hpp"
#include "core/term/atom_table.hpp"
#include "kl1/object.hpp"
#include "kl1/sequences.hpp"

namespace kl1 {
namespace {

enum class Rank : std::uint8_t { Integer, Atom, List, Functor, Vector, String, Float, Object };

Rank rank_of(Term term) {
  if (term.is_atomic()) return term.is_integer() ? Rank::Integer : Rank::Atom;
  if (term.is_list()) return Rank::List;
  if (term.is_compound()) return Rank::Functor;
  if (term.is_float()) return Rank::Float;
  if (is_vector(term)) return Rank::Vector;
  return is_string(term) ? Rank::String : Rank::Object;
}

std::int64_t order_atoms(Atom left, Atom right) {
  if (left == right) return 0;
  return precedes(left, right) ? -1 : 1;
}

/// NaN follows every number, to keep the order total.
std::int64_t order_floats(double left, double right) {
  if (std::isnan(left) || std::isnan(right)) return order_of(std::isnan(left), std::isnan(right));
  return order_of(left, right);
}

}  // namespace

[[gnu::noinline]] std::int64_t order_tops(Heap& heap, Term left, Term right) {
  const Rank rank = rank_of(left);
  if (const std::int64_t order = order_of(rank, rank_of(right))) return order;
  switch (rank) {
    case Rank::Integer: return order_of(left.as_integer(), right.as_integer());
    case Rank::Atom: return order_atoms(left.as_atom(), right.as_atom());
    case Rank::Float: return order_floats(left.as_float(), right.as_float());
    case Rank::Functor:
      if (const std::int64_t order = order_atoms(left.functor().name(), right.functor().name())) return order;
      return order_of(left.functor().arity(), right.functor().arity());
    case Rank::String:
      return order_bytes(bytes_to_compare(heap, left, right), bytes_to_compare(heap, right, left));
    case Rank::Object:
      if (const std::int64_t order = order_of(left.object_class().name(), right.object_class().name()))
        return order;
      return order_bytes(left.object_class().contents(heap, left).bytes,
                         right.object_class().contents(heap, right).bytes);
    default: return 0;
  }
}

}  // namespace kl1
