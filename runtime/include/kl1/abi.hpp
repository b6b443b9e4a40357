// The contract between compiled KL1 and the runtime: how terms, goals and a node's registers are laid
// out. Generated C++ includes this, so it includes nothing.
#pragma once

namespace kl1 {
struct Predicate;
}

namespace kl1::abi {

using Word = unsigned long;
static_assert(sizeof(Word) == 8, "KL1 needs a 64-bit machine");
inline constexpr Word kWordBytes = 8;
/// A type of its own, so that the C++ compiler knows that storing a term leaves a count alone.
using Count = unsigned long long;

// The low three bits of a term. All but the first mark a pointer.
inline constexpr Word kTagMask = 7;
inline constexpr Word kAtomicTag = 0;    ///< An integer or an atom, told apart by the fourth bit.
inline constexpr Word kVariableTag = 1;  ///< One cell: itself if unbound, a goal if hooked, or the value.
inline constexpr Word kListTag = 2;      ///< Head and tail.
inline constexpr Word kFunctorTag = 3;   ///< A header and the arguments.
inline constexpr Word kFloatTag = 4;     ///< The bits of a double.
inline constexpr Word kObjectTag = 5;    ///< A class and its fields.
inline constexpr Word kForwardTag = 6;   ///< Replaces a first word while terms are being copied.
inline constexpr Word kGoalTag = 7;      ///< A goal record. Never part of a user's term.

// An integer is shifted left by four, so sums and comparisons need no untagging and wrap at 60 bits.
inline constexpr Word kIntegerShift = 4;
inline constexpr Word kAtomicMask = 15;
inline constexpr Word kAtomBits = 8;

// An atom is [hash of its name:8][0:24][number:28][1000]. A functor's header is its name with the arity
// in the gap. The compiler knows the hash though not the number, and switches on it.
inline constexpr Word kArityShift = 32;
inline constexpr Word kMaxFunctorArity = (Word{1} << 24) - 1;
inline constexpr Word kNameHashShift = 56;
inline constexpr Word kNil = kAtomBits;

// A vector of up to kMaxTuple elements is always a tuple: a functor with a name that no atom has.
inline constexpr Word kTupleName = (Word{1} << kIntegerShift) | kAtomBits;
inline constexpr Word kMaxTuple = 16;

// The newest version of a longer vector is [class, array, length, ...], and its array is
// [class, length, elements...]. A plain string is [class, length, bytes...].
inline constexpr Word kVectorArrayWord = 1;
inline constexpr Word kVectorLengthWord = 2;
inline constexpr Word kTailLengthWord = 1;
inline constexpr Word kTailWord = 2;

// A goal record is [predicate, link, priority, arguments...].
inline constexpr Word kGoalHeaderWords = 3;
inline constexpr Word kNoGoal = kGoalTag;

/// A guard helper gives a term, this, or the cell of the variable it needs with kGoalTag.
inline constexpr Word kGuardFailed = kGoalTag;
/// What a goal that fails "awaits", in place of 0, if one of its guards divided by zero.
inline constexpr Word kDividedByZero = kAtomBits;

/// The stack limit once a goal has been put off, after which all must be.
inline constexpr Word kYielding = ~Word{0};

inline constexpr Word kRegisterArguments = 5;
inline constexpr Word kMaxArity = 1000;
/// Where a helper with two results leaves the second, among the spilled arguments.
inline constexpr Word kSecondResult = 0;

/// The part of a node that compiled code touches.
struct Registers {
  Word* heap_top;
  /// A clause may commit while reductions < reduction_limit; if it allocates, while heap_top <= heap_limit;
  /// and if it calls, while the stack pointer >= stack_limit.
  Word heap_limit;
  Word stack_limit;
  Count reductions;
  Count reduction_limit;  ///< Any thread may lower it, so it is read and written atomically.
  Word woken;  ///< The first of the goals that must run before the current body goes on, or kNoGoal.
  const Predicate* callee;  ///< Set by whoever calls through a Predicate.
  Word priority;
  Word vector_class;
  Word string_class;
  Word spilled[kMaxArity];  ///< Argument i, for i >= kRegisterArguments.
};

/// The entry of every predicate. It returns when the goal and its descendants are done, suspended or put off.
using Code = void (*)(Registers*, Word, Word, Word, Word, Word);

/// What the compiler makes of one or more source files. `image` is described in core/image.hpp.
struct Unit {
  const char* image;
  Word image_bytes;
  Word* constants;  ///< Filled by the linker.
  const Code* entries;
  Unit* next;  ///< Chains the units of an executable.
};

inline Count reduction_limit(const Registers* registers) {
#if defined(__x86_64__) && !defined(__SANITIZE_THREAD__)
  // The same instruction as the atomic load, which would also stop g++ from keeping other fields in
  // registers.
  return *static_cast<const volatile Count*>(&registers->reduction_limit);
#else
  return __atomic_load_n(&registers->reduction_limit, __ATOMIC_RELAXED);
#endif
}

inline void count_reductions(Registers* registers, long count) {
#if defined(__x86_64__)
  // As a load and a store, which is what g++ would choose, this stalls a deep recursion by half.
  asm("addq %1, %0" : "+m"(registers->reductions) : "er"(count));
#else
  registers->reductions += static_cast<Count>(count);
#endif
}

inline Word stack_pointer() {
  Word pointer = 0;
#if defined(__x86_64__)
  // Unlike the builtin, this does not cost the function a frame pointer.
  asm volatile("mov %%rsp, %0" : "=r"(pointer));
#else
  pointer = reinterpret_cast<Word>(__builtin_frame_address(0));
#endif
  return pointer;
}

}  // namespace kl1::abi
