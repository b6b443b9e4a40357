// The operators that the reader and the writer use.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

namespace kl1::syntax {

inline constexpr int kMaxPriority = 1200;
/// Of an argument or an element: just under the comma's.
inline constexpr int kArgumentPriority = 999;

enum class Fixity : std::uint8_t { Prefix, Infix, Postfix };

struct Operator {
  Fixity fixity = Fixity::Prefix;
  int priority = 0;  ///< 0 if there is no such operator.
  int left = 0;      ///< The highest priority of an operand on that side.
  int right = 0;

  /// `type` is one of fx, fy, xfx, xfy, yfx, xf and yf.
  static std::optional<Operator> of_type(std::string_view type, int priority);
  [[nodiscard]] std::string type() const;
  explicit operator bool() const { return priority > 0; }
};

/// The operators that share a name.
struct OperatorUses {
  Operator prefix;
  Operator infix;
  Operator postfix;

  [[nodiscard]] bool follows_operand() const { return infix || postfix; }
};

class OperatorTable {
 public:
  /// The order of strings. The first bytes mostly settle it, which saves a call.
  struct NameOrder {
    using is_transparent = void;  // NOLINT(readability-identifier-naming): std::map looks for this name
    bool operator()(std::string_view left, std::string_view right) const {
      if (left.empty() || right.empty()) return left.size() < right.size();
      if (left[0] != right[0]) return std::char_traits<char>::lt(left[0], right[0]);
      return right.size() > 1 && left < right;
    }
  };
  using ByName = std::map<std::string, OperatorUses, NameOrder>;

  /// The operators of source files, and of a stream when it is opened.
  static const OperatorTable& standard();

  [[nodiscard]] const OperatorUses& find(std::string_view name) const;
  [[nodiscard]] const ByName& by_name() const { return uses_; }
  /// Replaces the name's operator of the same fixity. Priority 0 removes it.
  void define(std::string_view name, Operator definition);

 private:
  ByName uses_;
  /// For each first byte, a bit for each length that an operator's name has. Most names need no search.
  std::array<std::uint16_t, 256> lengths_{};
};

}  // namespace kl1::syntax
