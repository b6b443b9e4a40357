// The predicates and methods of vectors and strings.
#include "kl1/sequences.hpp"

#include <string>

#include "core/objects/sequence_classes.hpp"
#include "core/objects/sequence_pieces.hpp"
#include "kl1/generated.hpp"
#include "kl1/inspect.hpp"
#include "kl1/node.hpp"
#include "library/builtins/sequence_helpers.hpp"
#include "library/predicates.hpp"

namespace kl1 {
namespace {

constexpr std::int64_t kBitsPerElement = 8;

Term count(std::size_t value) { return Term::integer(static_cast<std::int64_t>(value)); }

std::size_t size_of(Call& call) {
  if (has_vector_class(call[0])) return vector_size(call[0]);
  if (has_string_class(call[0])) return string_size(call[0]);
  throw Fault(describe(call.heap(), call[0]) + " is neither a vector nor a string");
}

/// An argument that must be from 0 up to, but not including, `end`.
std::size_t index_before(Call& call, std::size_t argument, std::size_t end) {
  const std::int64_t index = call.integer(argument);
  if (static_cast<std::size_t>(index) >= end) {
    throw Fault("the index " + std::to_string(index) + " is out of range: the size is " +
                std::to_string(size_of(call)));
  }
  return static_cast<std::size_t>(index);
}

unsigned char byte_of(Heap& heap, Term element) {
  if (!element.is_integer() || element.as_integer() < 0 || element.as_integer() > UINT8_MAX) {
    throw Fault(describe(heap, element) + " is not an integer from 0 to 255");
  }
  return static_cast<unsigned char>(element.as_integer());
}

std::size_t requested_size(Term size) {
  if (size.as_integer() < 0) throw Fault("the size " + std::to_string(size.as_integer()) + " is negative");
  return static_cast<std::size_t>(size.as_integer());
}

Term requested_elements(Call& call) {
  if (!call[1].is_list() && !call[1].is_nil())
    throw Fault(describe(call.heap(), call[1]) + " is neither a size nor a list");
  return call[1];
}

/// Gives argument 0 what a helper has made, unless the helper refused.
bool give_made(Call& call, Word made) {
  if (made != abi::kGuardFailed) call.give(0, Term::from_bits(made));
  return made != abi::kGuardFailed;
}

Progress new_vector(Call& call) {
  if (give_made(call, kl1_new_vector(&call.node(), call[1].bits()))) return Progress::done();
  if (call[1].is_integer()) return call.answer(0, make_vector_of_size(call.heap(), requested_size(call[1])));
  if (const Progress whole = await_list_cells(call.node(), requested_elements(call)); !whole.is_done())
    return whole;
  return call.answer(0, make_vector(call.heap(), call.list(1)));
}

Progress new_string(Call& call) {
  if (call.arguments().size() > 2 && call.integer(2) != kBitsPerElement)
    throw Fault("the elements of a string have 8 bits");
  if (give_made(call, kl1_new_byte_string(&call.node(), call[1].bits()))) return Progress::done();
  if (call[1].is_integer()) return call.answer(0, make_string_of_size(call.heap(), requested_size(call[1])));
  if (const Progress whole = await_list(call.node(), requested_elements(call)); !whole.is_done())
    return whole;
  std::string bytes;
  for (const Term element : call.list(1)) bytes += static_cast<char>(byte_of(call.heap(), element));
  return call.answer(0, make_string(call.heap(), bytes));
}

Progress size(Call& call) { return call.answer(1, count(size_of(call))); }

Term element_at(Call& call) {
  const std::size_t index = index_before(call, 1, size_of(call));
  return has_vector_class(call[0]) ? vector_element(call.heap(), call[0], index)
                                   : Term::integer(string_element(call.heap(), call[0], index));
}

Progress element(Call& call) { return call.answer(2, element_at(call)); }

Progress guard_element(Call& call) {
  return static_cast<std::size_t>(call.integer(1)) < size_of(call) ? element(call) : call.reject();
}

/// The last two arguments are the new element and the new sequence; a fifth gets the old element.
Progress set_element(Call& call) {
  const std::size_t result = call.arguments().size() - 1;
  const std::size_t index = index_before(call, 1, size_of(call));
  if (result == 4) call.give(2, element_at(call));
  const Term value = call[result - 1].deref();
  if (has_vector_class(call[0]))
    return call.answer(result, vector_with_element(call.heap(), call[0], index, value));
  if (value.is_variable()) return Progress::wait(value);
  return call.answer(result, string_with_element(call.heap(), call[0], index, byte_of(call.heap(), value)));
}

Progress split(Call& call) {
  const auto [lower, upper] = split_at(call.heap(), call[0], index_before(call, 1, size_of(call) + 1));
  call.give(2, lower);
  return call.answer(3, upper);
}

Progress join(Call& call) { return call.answer(2, joined(call.heap(), call[0], call[1])); }

Progress string_shape(Call& call) {
  call.give(1, count(string_size(call[0])));
  return call.answer(2, Term::integer(kBitsPerElement));
}

Progress search_character(Call& call) {
  const std::size_t length = size_of(call);
  const std::size_t start = index_before(call, 1, length + 1);
  const std::size_t end = index_before(call, 2, length + 1);
  return call.answer(4, Term::integer(find_byte(call.heap(), call[0], start, end, call.integer(3))));
}

bool is_first_less(Call& call) {
  return bytes_to_compare(call.heap(), call[0], call[1]) < bytes_to_compare(call.heap(), call[1], call[0]);
}

Progress less_than(Call& call) { return is_first_less(call) ? Progress::done() : call.reject(); }
Progress not_less_than(Call& call) { return is_first_less(call) ? call.reject() : Progress::done(); }

const Operations& shared_methods() {
  static const Operations methods{{"size", "+?", size},
                                  {"element", "+i?", element},
                                  {"set_element", "+i??", set_element},
                                  {"set_element", "+i???", set_element},
                                  {"split", "+i??", split}};
  return methods;
}

}  // namespace

const Operations& vector_methods() {
  static const Operations methods(shared_methods(), {{"vector", "v?", size}, {"join", "vv?", join}});
  return methods;
}

const Operations& vector_guard_methods() {
  static const Operations methods{{"vector", "v-", size}, {"element", "vi-", guard_element}};
  return methods;
}

const Operations& string_methods() {
  static const Operations methods(
      shared_methods(),
      {{"string", "s??", string_shape},
       {"element_size", "s?", [](Call& call) { return call.answer(1, Term::integer(kBitsPerElement)); }},
       {"join", "ss?", join},
       {"search_character", "siii?", search_character}});
  return methods;
}

const Operations& string_guard_methods() {
  static const Operations methods{{"string", "s--", string_shape},
                                  {"element", "si-", guard_element},
                                  {"less_than", "ss", less_than},
                                  {"not_less_than", "ss", not_less_than}};
  return methods;
}

void add_sequence_predicates(Library& library) {
  newest_vector_class().make_known();
  plain_string_class().make_known();
  library.add(
      "new",
      {{"vector", "?+", new_vector}, {"string", "?+i", new_string}, {"byte_string", "?+", new_string}});
  library.add("builtin", {{"new_vector", "?+", new_vector},
                          {"vector_element", "+i?", element},
                          {"set_vector_element", "+i??", set_element},
                          {"set_vector_element", "+i???", set_element},
                          {"new_string", "?+i", new_string},
                          {"string_element", "+i?", element},
                          {"set_string_element", "+i??", set_element},
                          {"set_string_element", "+i???", set_element},
                          {"search_character", "siii?", search_character}});
  library.add("guard",
              {{"string_less_than", "ss", less_than}, {"string_not_less_than", "ss", not_less_than}});
}

}  // namespace kl1
