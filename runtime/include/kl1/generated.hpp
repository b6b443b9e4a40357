// The functions that compiled KL1 calls. Every argument and result is a word. A `site` is the Predicate
// that stands for one place in the source. A guard helper's result is described at abi::kGuardFailed.
#pragma once

#include "kl1/abi.hpp"

// Each entry is X(name, arguments after the registers, whether it gives a result).
#define KL1_HELPERS(X)                                                                                       \
  /* (left, right, site): unifies, or ends the run. */                                                       \
  X(unify, 3, 0)                                                                                             \
  /* The same, and then runs the woken goals. */                                                             \
  X(unify_and_run, 3, 0)                                                                                     \
  X(run_woken, 0, 0)                                                                                         \
  /* (awaited, variable): adds to what a goal waits for, which starts as 0. */                               \
  X(also_await, 2, 1)                                                                                        \
  /* (awaited): a clause is to commit without these. Asks their generators, and gives 1 if one may be bound. \
   */                                                                                                        \
  X(demand, 1, 1)                                                                                            \
  /* (goal, awaited): no clause committed. The goal suspends, fails if awaited is atomic, or is put off if   \
     it is kNoGoal. Only the record's predicate and arguments need be set. */                                \
  X(suspend, 2, 0)                                                                                           \
  /* (priority, goal, site): queues a goal, once the priority is known. */                                   \
  X(prioritise, 3, 0)                                                                                        \
  /* The same for a priority that is so much below the current one. */                                       \
  X(deprioritise, 3, 0)                                                                                      \
  /* Guard helpers. Those of one term, and differ, need their arguments dereferenced and bound. */           \
  X(match, 2, 1)                                                                                             \
  X(differ, 2, 1)                                                                                            \
  X(compare, 2, 1)                                                                                           \
  X(hash, 1, 1)                                                                                              \
  X(functor_name, 1, 1)                                                                                      \
  X(functor_arity, 1, 1)                                                                                     \
  X(vector_size, 1, 1)                                                                                       \
  X(string_size, 1, 1)                                                                                       \
  X(vector_element, 2, 1)                                                                                    \
  X(string_element, 2, 1)                                                                                    \
  /* (index, place, key): steps of the search of a table; see core/term/clause_index.hpp. */                 \
  X(find_key, 3, 1)                                                                                          \
  X(find_term, 3, 1)                                                                                         \
  X(find_range, 3, 1)                                                                                        \
  /* (site, inputs): any other guard, on the first spilled arguments. Gives a vector of its outputs. */      \
  X(guard, 2, 1)                                                                                             \
  /* These serve bodies too: anything but a term sends the caller to the built-in itself. */                 \
  X(argument, 2, 1)                                                                                          \
  X(size, 1, 1)                                                                                              \
  X(element, 2, 1)                                                                                           \
  X(with_element, 3, 1)                                                                                      \
  X(with_argument, 3, 1)                                                                                     \
  X(new_functor, 2, 1)                                                                                       \
  X(univ, 1, 1)                                                                                              \
  X(make_atom, 1, 1)                                                                                         \
  X(atom_string, 1, 1)                                                                                       \
  X(join, 2, 1)                                                                                              \
  X(split, 2, 1)                                                                                             \
  X(search_character, 4, 1)                                                                                  \
  X(string_order, 2, 1)                                                                                      \
  X(new_float, 1, 1)                                                                                         \
  X(current_node, 0, 1)                                                                                      \
  X(predicate_arity, 1, 1)                                                                                   \
  X(predicate_module, 1, 1)                                                                                  \
  X(module_name, 1, 1)                                                                                       \
  X(code_name, 1, 1)                                                                                         \
  X(new_vector, 1, 1)                                                                                        \
  X(new_byte_string, 1, 1)                                                                                   \
  X(new_string, 2, 1)                                                                                        \
  /* (template, values): a copy of a constant with variables in it. */                                       \
  X(instantiate, 2, 1)                                                                                       \
  /* For the traced lowering; see debug/tracer.hpp. (goal): gives 1 if the function may reduce it. */        \
  X(trace_enter, 1, 1)                                                                                       \
  /* (goal): a body goal. (where, goal, site): one with a pragma; gives the goal to place. (awaited): no     \
   * commit. */                                                                                              \
  X(trace_goal, 1, 0)                                                                                        \
  X(trace_placed, 3, 1)                                                                                      \
  X(trace_stop, 1, 0)

#define KL1_HELPER_RESULT_0 void
#define KL1_HELPER_RESULT_1 kl1::abi::Word
#define KL1_HELPER_WORDS_0
#define KL1_HELPER_WORDS_1 , kl1::abi::Word
#define KL1_HELPER_WORDS_2 KL1_HELPER_WORDS_1 KL1_HELPER_WORDS_1
#define KL1_HELPER_WORDS_3 KL1_HELPER_WORDS_2 KL1_HELPER_WORDS_1
#define KL1_HELPER_WORDS_4 KL1_HELPER_WORDS_3 KL1_HELPER_WORDS_1
#define KL1_DECLARE_HELPER(name, words, result) \
  KL1_HELPER_RESULT_##result kl1_##name(kl1::abi::Registers* KL1_HELPER_WORDS_##words);

extern "C" {
KL1_HELPERS(KL1_DECLARE_HELPER)

/// Makes a unit part of the program that the executable runs.
void kl1_register_unit(kl1::abi::Unit* unit);
}

namespace kl1::abi {

/// Gives the code of a Predicate, which is its first field, for a call that must follow at once.
inline Code enter(Registers* registers, Word predicate) {
  registers->callee = reinterpret_cast<const Predicate*>(predicate);
  return *reinterpret_cast<const Code*>(predicate);
}

}  // namespace kl1::abi
