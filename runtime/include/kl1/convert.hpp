// Checked conversions between C++ types and Values.
#pragma once

#include <cmath>
#include <concepts>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "kl1/value.hpp"

namespace kl1 {

template <class T>
concept Integer = std::integral<T> && !std::same_as<T, bool> && !std::same_as<T, char>;

template <Integer T>
struct Convert<T> {
  static Value to(T number) {
    if (!std::in_range<std::int64_t>(number)) Value::refuse_range(std::to_string(number));
    return Value::integer(static_cast<std::int64_t>(number));
  }
  static T from(const Value& value) {
    if (!std::in_range<T>(value.as_integer())) value.refuse("in the range of the C++ type");
    return static_cast<T>(value.as_integer());
  }
};

template <std::floating_point T>
struct Convert<T> {
  static Value to(T number) { return Value::real(static_cast<double>(number)); }
  static T from(const Value& value) {
    const double number = value.as_float();
    if (std::isfinite(number) && std::abs(number) > std::numeric_limits<T>::max())
      value.refuse("in the range of the C++ type");
    return static_cast<T>(number);
  }
};

template <>
struct Convert<bool> {
  static Value to(bool truth) { return Value::atom(truth ? "true" : "false"); }
  static bool from(const Value& value) {
    if (!value.is("true") && !value.is("false")) value.refuse("true or false");
    return value.is("true");
  }
};

template <>
struct Convert<Atom> {
  static Value to(Atom name) { return Value::atom(name); }
  static Atom from(const Value& value) {
    if (value.kind() != Value::Kind::Atom) value.refuse("an atom");
    return Atom::named(value.name());
  }
};

template <>
struct Convert<std::string> {
  static Value to(std::string_view bytes) { return Value::string(bytes); }
  static std::string from(const Value& value) {
    if (value.kind() != Value::Kind::String) value.refuse("a string");
    return value.bytes();
  }
};
template <>
struct Convert<std::string_view> {
  static Value to(std::string_view bytes) { return Value::string(bytes); }
};
template <>
struct Convert<const char*> : Convert<std::string_view> {};

/// A list. A KL1 vector is read too.
template <class T>
struct Convert<std::vector<T>> {
  static Value to(const std::vector<T>& items) { return Value::list({items.begin(), items.end()}); }
  static std::vector<T> from(const Value& value) {
    if (value.kind() == Value::Kind::List && !value.tail().is("[]")) value.refuse("a list that ends with []");
    std::vector<T> items;
    for (const Value& element : value.elements()) items.push_back(element.as<T>());
    return items;
  }
};

/// A KL1 vector, as in {Key, Value}.
template <class... Ts>
struct Convert<std::tuple<Ts...>> {
  static Value to(const std::tuple<Ts...>& parts) {
    return std::apply([](const Ts&... part) { return Value::vector({Value(part)...}); }, parts);
  }
  static std::tuple<Ts...> from(const Value& value) {
    if (value.kind() != Value::Kind::Vector || value.arguments().size() != sizeof...(Ts))
      value.refuse("a vector of " + std::to_string(sizeof...(Ts)) + " elements");
    return [&]<std::size_t... Index>(std::index_sequence<Index...>) {
      return std::tuple<Ts...>{value[Index].template as<Ts>()...};
    }(std::index_sequence_for<Ts...>());
  }
};

template <class First, class Second>
struct Convert<std::pair<First, Second>> {
  static Value to(const std::pair<First, Second>& pair) { return Value::vector({pair.first, pair.second}); }
  static std::pair<First, Second> from(const Value& value) {
    return std::make_from_tuple<std::pair<First, Second>>(value.as<std::tuple<First, Second>>());
  }
};

/// {} or {X}, as in the pools' answers.
template <class T>
struct Convert<std::optional<T>> {
  static Value to(const std::optional<T>& item) {
    return item ? Value::vector({Value(*item)}) : Value::vector({});
  }
  static std::optional<T> from(const Value& value) {
    if (value.kind() != Value::Kind::Vector || value.arguments().size() > 1) value.refuse("{} or {X}");
    return value.arguments().empty() ? std::nullopt : std::optional<T>(value[0].as<T>());
  }
};

}  // namespace kl1
