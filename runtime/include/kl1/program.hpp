// A program: the built-in library and compiled units, linked. The nodes share it, and never change it.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "kl1/abi.hpp"
#include "kl1/error.hpp"
#include "kl1/operation.hpp"
#include "kl1/term.hpp"

namespace kl1 {

struct Goal;
struct Protocol;

struct SourcePlace {
  std::string_view file;
  std::uint32_t line = 0;  ///< 0 if the place is not known.
  std::uint32_t column = 0;

  /// "file:line:column: ", or nothing.
  [[nodiscard]] std::string prefix() const;
  /// The end of a run, with an error here.
  [[nodiscard]] Outcome error(int status, std::string message) const;
};

/// What a predicate has to do with `@node(any)`.
enum class Mobility : std::uint8_t {
  Fixed,
  Spawner,  ///< Its goals may lead to movable ones.
  Movable,  ///< An idle node may take its goals.
};

/// What a goal runs. Its alignment makes a pointer to it look like an integer to the collector.
struct alignas(16) Predicate {
  abi::Code code = nullptr;
  std::uint32_t arity = 0;
  bool ignores_priority = false;  ///< Runs as soon as it is woken.
  bool may_idle = false;          ///< A goal left suspended is garbage, not a deadlock.
  Mobility mobility = Mobility::Fixed;
  Atom module;
  Atom name;
  /// Where a KL1 predicate is defined. A built-in has a copy for each call, with the call's place.
  SourcePlace place;
  const Predicate* caller = nullptr;     ///< The predicate that such a call is in.
  const Operation* operation = nullptr;  ///< What a built-in does.
  Term constant;                         ///< For arithmetic, the expression.
  /// Prints a goal for reports, if `module:name(arguments)` would mean nothing to the user.
  std::string (*describe)(Heap&, const Predicate&, std::span<const Term>) = nullptr;
  /// If set, this is called for a goal that becomes ready and cannot run at once. It must not touch terms.
  void (*instead_of_queueing)(Node&, Goal&) = nullptr;
  std::size_t number = 0;       ///< From 1 in a Program, and the same in every process that runs it.
  std::size_t late_number = 0;  ///< From 1, for a call that is bound late.
  std::string_view clauses;     ///< Their heads and guards, for explaining a failure; see core/image.hpp.
  /// If set, a goal only stands for this other one.
  Goal& (*unwrap)(Goal&) = nullptr;

  /// A predicate whose goals run `operation`, which must outlive it.
  static Predicate built_in(std::string_view module, const Operation& operation);
  /// Whether the compiler made it of a conditional, or of a goal with a pragma.
  [[nodiscard]] bool is_conditional() const;
  /// "module:name/arity".
  [[nodiscard]] std::string indicator() const;
};

/// The predicates that are written in C++.
class Library {
 public:
  /// Everything that KL1 programs can call without defining it, with what the executable's Extensions add.
  static const Library& standard();

  /// Adds predicates to a module. In module "new", operation C is `generic:new(C, ...)`.
  void add(std::string_view module, std::initializer_list<Operation> operations);
  [[nodiscard]] const Operation* find(std::string_view module, std::string_view name,
                                      std::size_t arity) const;
  [[nodiscard]] const std::multimap<std::string_view, Operation>& operations() const { return operations_; }
  /// Lets nodes send each other a family of messages.
  void add(const Protocol& protocol) { protocols_.push_back(&protocol); }
  [[nodiscard]] std::span<const Protocol* const> protocols() const { return protocols_; }

 private:
  std::multimap<std::string_view, Operation> operations_;  ///< By module.
  std::vector<const Protocol*> protocols_;
};

/// Adds to the standard library of the executable that it is linked into. Define one at namespace scope.
class Extension {
 public:
  explicit Extension(void (*add)(Library&));

 private:
  friend class Library;
  void (*add_)(Library&);
  const Extension* next_;
};

class Program {
 public:
  enum class Binding : std::uint8_t {
    Early,
    Late,  ///< A call of what is not defined goes to the program that is built on this one.
  };
  enum class Code : std::uint8_t {
    Fast,
    Traced,  ///< For the units that have it. The constructor throws Outcome if none has.
  };

  /// Links the units, which must not be in another Program. Throws Outcome if a predicate is missing or
  /// defined twice.
  explicit Program(std::span<abi::Unit* const> units, const Library& library = Library::standard(),
                   Binding binding = Binding::Early, Code code = Code::Fast);
  /// Everything in `base`, which must outlive it.
  Program(const Program& base, const Library& library);
  ~Program();
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;

  /// Adds units, and what the library has gained. No node may be running. If it throws, nothing is added.
  void link(std::span<abi::Unit* const> units);

  [[nodiscard]] const Predicate* find(Atom module, Atom name, std::size_t arity) const;
  /// What a call that is bound late goes to, or null.
  [[nodiscard]] const Predicate* target_of(const Predicate& call) const {
    return call.late_number <= late_targets_.size() ? late_targets_[call.late_number - 1] : nullptr;
  }
  /// "; did you mean ...?" for a predicate that is not defined, or nothing.
  [[nodiscard]] std::string suggestion(const Predicate& missing) const;
  [[nodiscard]] bool has_module(Atom module) const;
  [[nodiscard]] const Library& library() const { return library_; }
  /// Null if no predicate has the number.
  [[nodiscard]] const Predicate* numbered(std::size_t number) const;
  [[nodiscard]] bool has_movable_goals() const { return has_movable_goals_; }
  /// Differs between programs, and between releases of the runtime that cannot work together.
  [[nodiscard]] std::uint64_t fingerprint() const;

 private:
  friend class Linker;
  struct Storage;

  const Library& library_;
  const Program* base_ = nullptr;
  Binding binding_ = Binding::Early;
  Code code_ = Code::Fast;
  bool has_traced_code_ = false;
  std::unique_ptr<Storage> storage_;
  std::vector<const Predicate*> late_targets_;
  std::map<std::tuple<Word, Word, std::size_t>, const Predicate*> predicates_;
  bool has_movable_goals_ = false;
  std::uint64_t source_digest_ = 0;
};

}  // namespace kl1
