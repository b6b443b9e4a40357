// A new kind of value, for an ordinary KL1 program. Copying, comparing and sending it need no code.
#include <array>
#include <kl1/object.hpp>
#include <kl1/program.hpp>

namespace {

class Colour final : public kl1::ObjectClass {
 public:
  constexpr Colour() : ObjectClass("colour", 3) {}

  [[nodiscard]] std::string describe(kl1::Term colour) const override {
    const auto text = [colour](int index) { return std::to_string(part(colour, index)); };
    return "colour(" + text(0) + ',' + text(1) + ',' + text(2) + ')';
  }

  [[nodiscard]] const kl1::Operations& methods() const override {
    static const kl1::Operations all{{"mix", "++?", mix}};
    return all;
  }

 private:
  static std::int64_t part(kl1::Term colour, int index) {
    return colour.cells()[1 + index].deref().as_integer();
  }

  static kl1::Progress mix(kl1::Call& call) {
    const ObjectClass& self = call[0].object_class();
    if (!self.is_class_of(call[1])) throw kl1::Fault("only colours can be mixed");
    const auto mean = [&call](int index) {
      return kl1::Term::integer((part(call[0], index) + part(call[1], index) + 1) / 2);
    };
    return call.answer(2, self.make(call.heap(), std::array{mean(0), mean(1), mean(2)}));
  }
};

constexpr Colour kColour;

kl1::Progress make(kl1::Call& call) {
  return call.answer(3, kColour.make(call.heap(), call.arguments().first(3)));
}

const kl1::Extension kExtension([](kl1::Library& library) {
  kColour.make_known();
  library.add("colour", {{"new", "iii?", make}});
});

}  // namespace
