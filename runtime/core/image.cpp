// The bytes of an image: a marker, the format's number, and then each field in turn.
#include "core/image.hpp"

#include <type_traits>

namespace kl1::image {
namespace {

/// Changes with the image's layout and with anything in kl1/abi.hpp or kl1/generated.hpp.
constexpr std::uint64_t kFormat = 4;
constexpr unsigned kMoreBit = 0x80;
constexpr unsigned kBitsPerByte = 7;

/// Shows a record's fields to a writer or a reader.
template <class Archive, class Record>
void visit_fields(Archive& archive, Record& record) {
  using Type = std::remove_const_t<Record>;
  if constexpr (std::is_same_v<Type, Name>) {
    archive.all(record.module, record.name, record.arity);
  } else if constexpr (std::is_same_v<Type, Place>) {
    archive.all(record.file, record.line, record.column);
  } else if constexpr (std::is_same_v<Type, Item>) {
    archive.all(record.kind, record.number, record.text);
  } else if constexpr (std::is_same_v<Type, Definition>) {
    archive.all(record.slot, record.name, record.place, record.mobility, record.clauses);
  } else if constexpr (std::is_same_v<Type, Clause>) {
    archive.all(record.position.line, record.position.column, record.head, record.guards);
  } else if constexpr (std::is_same_v<Type, syntax::Expr>) {
    archive.all(record.kind, record.text, record.integer, record.real, record.args);
  } else if constexpr (std::is_same_v<Type, Reference>) {
    archive.all(record.slot, record.name, record.place, record.caller, record.expression);
  } else if constexpr (std::is_same_v<Type, Constant>) {
    archive.all(record.slot, record.items);
  } else {
    archive.all(record.files, record.definitions, record.references, record.constants, record.source_digest,
                record.has_traced_code);
  }
}

struct Writer {
  std::string bytes;

  void all(const auto&... fields) { (one(fields), ...); }
  void one(double real) { one(std::bit_cast<std::uint64_t>(real)); }
  void one(const std::string& text) {
    one(text.size());
    bytes += text;
  }
  template <class T>
  void one(const std::vector<T>& records) {
    one(records.size());
    for (const T& record : records) one(record);
  }
  template <class T>
  void one(const T& value) {
    if constexpr (std::is_class_v<T>) {
      visit_fields(*this, value);
    } else {
      auto rest = static_cast<std::uint64_t>(value);
      for (; rest >= kMoreBit; rest >>= kBitsPerByte) bytes += static_cast<char>(rest | kMoreBit);
      bytes += static_cast<char>(rest);
    }
  }
};

struct Reader {
  std::string_view bytes;
  bool is_intact = true;

  void all(auto&... fields) { (one(fields), ...); }
  void one(double& real) { real = std::bit_cast<double>(number()); }
  void one(std::string& text) {
    const std::size_t size = count();
    text = bytes.substr(0, size);
    bytes.remove_prefix(size);
  }
  template <class T>
  void one(std::vector<T>& records) {
    records.resize(count());
    for (T& record : records) one(record);
  }
  template <class T>
  void one(T& value) {
    if constexpr (std::is_class_v<T>) {
      visit_fields(*this, value);
    } else {
      value = static_cast<T>(number());
    }
  }

  std::uint64_t number() {
    std::uint64_t value = 0;
    for (unsigned shift = 0; shift < 64 && !bytes.empty(); shift += kBitsPerByte) {
      const auto byte = static_cast<unsigned char>(bytes.front());
      bytes.remove_prefix(1);
      value |= std::uint64_t{byte & ~kMoreBit} << shift;
      if (byte < kMoreBit) return value;
    }
    is_intact = false;
    return 0;
  }
  std::size_t count() {
    const std::uint64_t value = number();
    is_intact &= value <= bytes.size();
    return is_intact ? value : 0;
  }
};

}  // namespace

std::string marker() {
  // In two pieces, or the runtime library would seem to hold an image.
  std::string text = "\177KL1";
  text += " unit image\n";
  return text;
}

std::string encode_clauses(const std::vector<Clause>& clauses) {
  Writer writer;
  writer.one(clauses);
  return std::move(writer.bytes);
}

std::vector<Clause> decode_clauses(std::string_view bytes) {
  std::vector<Clause> clauses;
  Reader{bytes}.one(clauses);
  return clauses;
}

std::string encode(const Image& image) {
  Writer writer{marker()};
  writer.all(kFormat, image);
  return std::move(writer.bytes);
}

std::optional<Image> decode(std::string_view bytes) {
  if (!bytes.starts_with(marker())) return std::nullopt;
  Reader reader{bytes.substr(marker().size())};
  if (reader.number() != kFormat) return std::nullopt;
  Image image;
  reader.one(image);
  return reader.is_intact ? std::optional(std::move(image)) : std::nullopt;
}

}  // namespace kl1::image
