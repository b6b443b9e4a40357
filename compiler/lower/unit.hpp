// What the functions of a unit share while they are lowered: its slots, and the versions of each predicate.
#pragma once

#include <deque>
#include <map>
#include <span>
#include <vector>

#include "core/image.hpp"
#include "front/normal_form.hpp"
#include "lower/ir.hpp"
#include "passes/analysis.hpp"

namespace kl1::lower {

using passes::Analysis;
using passes::Convention;
using passes::Passing;

/// A predicate compiled for one way of passing its arguments. Version i, for each predicate i, is the
/// general one, which takes only terms and is the predicate's entry.
struct Version {
  std::size_t function;
  std::size_t predicate;
  Convention convention;
  /// If set, this is only that version's base cases, for inlining; it leaves all else to that one.
  const Version* whole = nullptr;
  bool is_traced = false;

  [[nodiscard]] bool is_general() const { return function == predicate || is_traced; }
};

class UnitBuilder {
 public:
  UnitBuilder(const front::Program& program, std::span<const Analysis> analyses, bool optimise,
              bool with_traced_code);

  [[nodiscard]] const front::Program& program() const { return program_; }
  [[nodiscard]] const Analysis& analysis(std::size_t predicate) const { return analyses_[predicate]; }
  [[nodiscard]] bool optimises() const { return optimise_; }
  [[nodiscard]] const std::deque<Version>& versions() const { return versions_; }

  /// A version that takes each argument as offered or as a term, and as many as is reasonable as offered.
  const Version& version(std::size_t predicate, const Convention& offered);

  /// What to call for a version when the call is not the body's last: its base cases, if that pays.
  const Version& peeled(const Version& version);

  static ir::Operand definition(std::size_t predicate) { return {ir::Operand::Kind::Slot, predicate}; }
  /// The Predicate for a use, at `position` in `caller`, of something outside the unit.
  ir::Operand reference(const front::Name& name, std::size_t caller, front::Position position,
                        image::Items expression = {});
  ir::Operand constant(image::Items items);

  [[nodiscard]] std::size_t slots() const { return slots_; }
  [[nodiscard]] const image::Image& image() const { return image_; }

 private:
  const front::Program& program_;
  std::span<const Analysis> analyses_;
  bool optimise_;
  std::deque<Version> versions_;
  std::vector<std::vector<const Version*>>
      versions_of_;  ///< For each predicate: the general, then the special.
  std::map<const Version*, const Version*> peeled_;
  image::Image image_;
  std::size_t slots_ = 0;
  std::map<image::Items, std::size_t> constants_;
  std::map<std::tuple<front::Name, std::size_t, std::uint32_t, std::uint32_t, image::Items>, std::size_t>
      references_;
};

/// Lowers one version.
ir::Function lower_version(UnitBuilder& unit, const Version& version);

}  // namespace kl1::lower
