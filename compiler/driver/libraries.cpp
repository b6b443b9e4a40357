#include "driver/libraries.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "driver/archive.hpp"
#include "driver/translation.hpp"
#include "front/front.hpp"
#include "front/large_stack.hpp"

namespace kl1::driver {
namespace {

/// What the linker would take for -lNAME from the folders of -L, or "".
std::string find_library(const std::string& name, const Options& options) {
  const std::vector<std::string> files = name.starts_with(':')
                                             ? std::vector{name.substr(1)}
                                             : std::vector{"lib" + name + ".so", "lib" + name + ".a"};
  for (const std::string& flag : options.linker_flags) {
    if (!flag.starts_with("-L")) continue;
    for (const std::string& file : files) {
      const std::filesystem::path path = std::filesystem::path(flag.substr(2)) / file;
      std::error_code ignored;
      if (std::filesystem::exists(path, ignored)) return path;
    }
  }
  return "";
}

/// The names that the program defines and uses so far.
class ProgramNames {
 public:
  void add(const front::Predicate& predicate) {
    defined_.insert(predicate.name);
    for (const front::Clause& clause : predicate.clauses) {
      add_atoms(clause.head);
      for (const std::vector<front::Expr>& guard : clause.guards) add_atoms(guard);
      for (const front::Goal& goal : clause.body) {
        add_atoms(goal.args);
        const auto& [module, name, arity] = goal.callee;
        called_.insert({module.empty() ? predicate.name.module : module, name, arity});
      }
    }
  }

  void add(const image::Image& image) {
    for (const image::Definition& definition : image.definitions) defined_.insert(definition.name);
    for (const image::Reference& reference : image.references) called_.insert(reference.name);
    for (const image::Constant& constant : image.constants) {
      for (const image::Item& item : constant.items) {
        if (item.kind == image::Item::Kind::Atom) atoms_.insert(item.text);
      }
    }
  }

  [[nodiscard]] bool lacks_part_of(const LibraryMember& member) const {
    return defines(member, [this](const image::Name& name) {
      return called_.contains(name) && !defined_.contains(name);
    });
  }
  /// A program can find a predicate at run time from the atom of its module.
  [[nodiscard]] bool names_module_of(const LibraryMember& member) const {
    return defines(member, [this](const image::Name& name) { return atoms_.contains(name.module); });
  }
  [[nodiscard]] bool clashes_with(const LibraryMember& member) const {
    return defines(member, [this](const image::Name& name) { return defined_.contains(name); });
  }

 private:
  static bool defines(const LibraryMember& member, const std::function<bool(const image::Name&)>& test) {
    return std::ranges::any_of(member.images, [&test](const image::Image& image) {
      return std::ranges::any_of(image.definitions, test, &image::Definition::name);
    });
  }

  void add_atoms(const std::vector<front::Expr>& terms) {
    for (const front::Expr& term : terms) {
      if (const std::optional<image::Name> name = front::predicate_constant(term)) called_.insert(*name);
      if (term.kind == front::Expr::Kind::Atom) atoms_.insert(term.text);
      add_atoms(term.args);
    }
  }

  std::set<image::Name> defined_;
  std::set<image::Name> called_{{"main", "main", 0}};
  std::set<std::string> atoms_;
};

}  // namespace

std::vector<LibraryMember> kl1_members(const Options& options) {
  std::vector<std::string> paths = options.foreign;
  for (const std::string& flag : options.linker_flags) {
    if (flag.starts_with("-l")) paths.push_back(find_library(flag.substr(2), options));
  }
  std::vector<LibraryMember> members;
  for (const std::string& path : paths) {
    if (!path.ends_with(".a")) continue;
    for_each_member(path, [&](const std::string& name, std::string_view bytes) {
      std::vector<image::Image> images = images_in(fmt::format("{}({})", path, name), bytes);
      if (!images.empty()) members.push_back({std::string(bytes), std::move(images)});
    });
  }
  return members;
}

std::vector<LibraryMember> choose_members(std::vector<LibraryMember> members,
                                          std::span<const std::string> sources,
                                          std::span<const image::Image> linked, bool has_host) {
  if (members.empty()) return {};
  ProgramNames names;
  for (const image::Image& image : linked) names.add(image);
  front::with_large_stack([&] {
    // Mistakes are reported when the sources are compiled.
    syntax::Diagnostics unseen;
    for (const front::Predicate& predicate : read_sources(sources, unseen).predicates) names.add(predicate);
  });

  const auto is_called = [&names](const LibraryMember& member) { return names.lacks_part_of(member); };
  const auto may_be_called = [&](const LibraryMember& member) {
    return (has_host || names.names_module_of(member)) && !names.clashes_with(member);
  };
  std::vector<LibraryMember> chosen;
  for (;;) {
    auto next = std::ranges::find_if(members, is_called);
    if (next == members.end()) next = std::ranges::find_if(members, may_be_called);
    if (next == members.end()) return chosen;
    for (const image::Image& image : next->images) names.add(image);
    chosen.push_back(std::move(*next));
    members.erase(next);
  }
}

}  // namespace kl1::driver
