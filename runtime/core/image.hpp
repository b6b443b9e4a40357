// A unit's image: all that the linker needs besides machine code. Atoms get their numbers only at run
// time, so code reaches every constant and predicate through a slot in a table that the linker fills.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "kl1/program.hpp"
#include "syntax/expr.hpp"

namespace kl1::image {

struct Name {
  std::string module;
  std::string name;
  std::size_t arity = 0;

  auto operator<=>(const Name&) const = default;
};

struct Place {
  std::size_t file = 0;  ///< An index into Image::files.
  std::uint32_t line = 0;
  std::uint32_t column = 0;
};

/// One step in building a constant on a stack.
struct Item {
  enum class Kind : std::uint8_t {
    Integer,    ///< `number`
    Float,      ///< `number` holds its bits
    Atom,       ///< `text`
    String,     ///< `text`
    Compound,   ///< `text` applied to `number` terms from the stack
    List,       ///< `number` terms from the stack, the last being the tail
    Vector,     ///< `number` terms from the stack
    Header,     ///< the first word of a functor `text`/`number`
    Predicate,  ///< a predicate object for the slot `number`
    Variable,   ///< in a template for `kl1_instantiate`, value `number` or kNewVariable
    Site,       ///< the address of the Predicate in the slot `number`
    Index,      ///< the address of a ClauseIndex of `number` entries from the stack
  };
  Kind kind = Kind::Integer;
  std::int64_t number = 0;
  std::string text;

  auto operator<=>(const Item&) const = default;
};
using Items = std::vector<Item>;
inline constexpr std::int64_t kNewVariable = -1;

/// What decides whether a clause commits. A variable's `integer` is its number.
struct Clause {
  syntax::Position position;
  std::vector<syntax::Expr> head;
  std::vector<std::vector<syntax::Expr>> guards;  ///< Alternatives.
};

inline constexpr std::size_t kMostExplainedClauses = 8;

std::string encode_clauses(const std::vector<Clause>& clauses);
std::vector<Clause> decode_clauses(std::string_view bytes);

/// Definition i has the unit's entry i. If there is traced code, its entries follow those.
struct Definition {
  std::size_t slot = 0;
  Name name;
  Place place;
  Mobility mobility = Mobility::Fixed;
  std::string clauses;  ///< Encoded apart, since only a failure needs them.
};

/// A use of a predicate that the unit does not define. Module "generic" has the methods, "new" the
/// classes and "guard" the guards.
struct Reference {
  std::size_t slot = 0;
  Name name;
  Place place;
  std::size_t caller = 0;  ///< An index into Image::definitions.
  Items expression;        ///< For arithmetic.
};

struct Constant {
  std::size_t slot = 0;
  Items items;
};

struct Image {
  std::vector<std::string> files;
  std::vector<Definition> definitions;
  std::vector<Reference> references;
  std::vector<Constant> constants;
  std::uint64_t source_digest = 0;
  bool has_traced_code = false;
};

std::string encode(const Image& image);

/// Nothing if the bytes do not start with an image of this release's format.
std::optional<Image> decode(std::string_view bytes);

/// Starts the images of every release, so that they can be found in an object file.
std::string marker();

}  // namespace kl1::image
