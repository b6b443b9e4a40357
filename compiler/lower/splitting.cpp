#include "lower/splitting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <unordered_map>
#include <utility>

#include "lower/builder.hpp"
#include "lower/pieces.hpp"

namespace kl1::lower {
namespace {

/// Going from piece to piece costs time at every call, so a function stays whole while that is bearable.
constexpr std::size_t kHeaviestWhole = 8000;
/// A piece returns the next piece's number, from 1, shifted by this, plus the number of its entry. 0 ends.
constexpr Word kPieceShift = 16;
/// Word 0 of the frame is for the function's result.
constexpr Word kResultWord = 0;

/// What the pieces of a function must agree on.
struct Layout {
  Pieces pieces;
  std::vector<std::vector<BlockId>> entries;  ///< For each piece, the blocks that others jump to.
  std::vector<Word> labels;                   ///< For each block that is an entry; else 0.
  std::vector<Word> words;                    ///< For each local that lives in the frame; else 0.
  Word frame_size = 1;
};

void find_entries(const ir::Function& function, Layout& layout) {
  const auto add = [&layout](BlockId block) {
    if (layout.labels[block] != 0) return;
    const std::size_t piece = layout.pieces.of_block[block];
    layout.labels[block] = ((piece + 1) << kPieceShift) + layout.entries[piece].size();
    layout.entries[piece].push_back(block);
  };
  layout.entries.resize(layout.pieces.blocks.size());
  layout.labels.resize(function.blocks.size());
  add(0);
  for (BlockId block = 0; block < function.blocks.size(); ++block) {
    for (const BlockId target : function.blocks[block].terminator.targets) {
      if (layout.pieces.of_block[target] != layout.pieces.of_block[block]) add(target);
    }
  }
}

/// A local needs a word of the frame if some piece may read it before assigning it.
void find_shared_locals(const ir::Function& function, Layout& layout) {
  std::vector<std::vector<BlockId>> predecessors(function.blocks.size());
  std::vector<std::vector<BlockId>> assigners(function.locals.size());
  std::vector<std::vector<BlockId>> readers(function.locals.size());
  for (BlockId block = 0; block < function.blocks.size(); ++block) {
    const auto read = [&](const Operand& operand) {
      if (operand.kind != Operand::Kind::Local) return;
      const std::vector<BlockId>& assigned = assigners[operand.value];
      if (assigned.empty() || assigned.back() != block) readers[operand.value].push_back(block);
    };
    for (const ir::Instruction& instruction : function.blocks[block].instructions) {
      std::ranges::for_each(instruction.operands, read);
      if (instruction.result) assigners[instruction.result->value].push_back(block);
    }
    std::ranges::for_each(function.blocks[block].terminator.operands, read);
    for (const BlockId target : function.blocks[block].terminator.targets)
      predecessors[target].push_back(block);
  }

  // Each search goes back from the reads until it meets an entry, so it stays within their pieces.
  layout.words.resize(function.locals.size());
  std::vector<std::size_t> settled(function.blocks.size(), function.locals.size());
  for (std::size_t local = 0; local < function.locals.size(); ++local) {
    for (const BlockId block : assigners[local]) settled[block] = local;
    std::vector<BlockId> pending = std::move(readers[local]);
    while (!pending.empty() && layout.labels[pending.back()] == 0) {
      const BlockId block = pending.back();
      pending.pop_back();
      for (const BlockId before : predecessors[block]) {
        if (std::exchange(settled[before], local) != local) pending.push_back(before);
      }
    }
    if (!pending.empty()) layout.words[local] = layout.frame_size++;
  }
}

void store_in_frame(Builder& builder, Operand frame, Word word, Operand value, ir::Type type) {
  builder.store(frame, 0, word, type == ir::Type::Float ? builder.compute(Op::FloatToBits, {value}) : value);
}

class PieceWriter {
 public:
  PieceWriter(const ir::Function& whole, const Layout& layout, std::size_t piece)
      : whole_(whole),
        layout_(layout),
        piece_(piece),
        function_{.name = fmt::format("{}_piece{}", whole.name, piece),
                  .origin = fmt::format("{}, piece {}", whole.origin, piece),
                  .file = whole.file,
                  .line = whole.line,
                  .parameters = 2,
                  .has_result = true,
                  .is_plain = whole.is_plain} {}

  ir::Function write() {
    for (const BlockId block : layout_.pieces.blocks[piece_])
      blocks_[block] = builder_.block(whole_.blocks[block].role);
    ir::Terminator choice{ir::Terminator::Kind::Switch, {label_}};
    for (const BlockId entry : layout_.entries[piece_]) {
      choice.keys.push_back(layout_.labels[entry]);
      choice.targets.push_back(blocks_[entry]);
    }
    choice.keys.pop_back();
    builder_.terminate(std::move(choice));
    for (const BlockId block : layout_.pieces.blocks[piece_]) {
      builder_.enter(blocks_[block]);
      loaded_.clear();
      for (const ir::Instruction& instruction : whole_.blocks[block].instructions) add(instruction);
      add(whole_.blocks[block].terminator);
    }
    return std::move(function_);
  }

 private:
  Operand own_local(Word local) {
    const auto [entry, is_new] = locals_.try_emplace(local);
    if (is_new) entry->second = builder_.local(whole_.locals[local]);
    return entry->second;
  }

  Operand read(const Operand& operand) {
    if (operand.kind != Operand::Kind::Local) return operand;
    if (layout_.words[operand.value] == 0) return own_local(operand.value);
    const auto [entry, is_new] = loaded_.try_emplace(operand.value);
    if (!is_new) return entry->second;
    const Operand word = builder_.load(frame_, 0, layout_.words[operand.value]);
    const bool is_float = whole_.locals[operand.value] == ir::Type::Float;
    return entry->second = is_float ? builder_.compute(Op::FloatFromBits, {word}) : word;
  }

  void add(ir::Instruction instruction) {
    builder_.set_line(instruction.line);
    for (Operand& operand : instruction.operands) operand = read(operand);
    std::vector<ir::Instruction>& code = function_.blocks[builder_.current()].instructions;
    if (!instruction.result) return code.push_back(std::move(instruction));
    const Word local = instruction.result->value;
    const bool is_shared = layout_.words[local] != 0;
    const Operand result =
        is_shared ? loaded_[local] = builder_.local(whole_.locals[local]) : own_local(local);
    instruction.result = result;
    code.push_back(std::move(instruction));
    if (is_shared) store_in_frame(builder_, frame_, layout_.words[local], result, whole_.locals[local]);
  }

  void add(ir::Terminator exit) {
    for (Operand& operand : exit.operands) operand = read(operand);
    for (BlockId& target : exit.targets) target = way_to(target);
    if (exit.kind == ir::Terminator::Kind::Return) {
      if (whole_.has_result) builder_.store(frame_, 0, kResultWord, exit.operands[0]);
      exit.operands = {number(0)};
    }
    builder_.terminate(std::move(exit));
  }

  /// The block itself, or one that leaves this piece for it.
  BlockId way_to(BlockId target) {
    const auto [entry, is_new] = blocks_.try_emplace(target);
    if (is_new) {
      entry->second = builder_.block("leave");
      function_.blocks.back().terminator.operands = {number(layout_.labels[target])};
    }
    return entry->second;
  }

  const ir::Function& whole_;
  const Layout& layout_;
  std::size_t piece_;
  ir::Function function_;
  Builder builder_{function_};
  Operand frame_ = builder_.local();
  Operand label_ = builder_.local();
  std::unordered_map<BlockId, BlockId> blocks_;
  std::unordered_map<Word, Operand> locals_;
  std::map<Word, Operand> loaded_;  ///< The shared locals that the current block has at hand.
};

/// Replaces the function's code with the loop that runs its pieces, which are numbered from `first_piece`.
void write_loop(ir::Function& function, const Layout& layout, std::size_t first_piece) {
  function.blocks.clear();
  function.locals.resize(function.parameters);
  function.prefers_inlining = false;
  Builder builder(function);
  builder.set_line(function.line);
  const Operand frame = builder.compute(Op::Reserve, {}, static_cast<std::int64_t>(layout.frame_size));
  for (Word local = 0; local < function.parameters; ++local) {
    if (layout.words[local] == 0) continue;
    store_in_frame(builder, frame, layout.words[local], {Operand::Kind::Local, local},
                   function.locals[local]);
  }
  const Operand label = builder.copy(number(layout.labels[0]));
  const BlockId loop = builder.block("next");
  builder.jump(loop);

  ir::Terminator choice{ir::Terminator::Kind::Switch};
  for (std::size_t piece = 0; piece < layout.entries.size(); ++piece) {
    choice.keys.push_back(piece + 1);
    builder.enter(choice.targets.emplace_back(builder.block()));
    builder.move(label,
                 builder.compute(Op::Call, {frame, label}, static_cast<std::int64_t>(first_piece + piece)));
    builder.jump(loop);
  }
  builder.enter(choice.targets.emplace_back(builder.block("done")));
  ir::Terminator exit;
  if (function.has_result) exit.operands = {builder.load(frame, 0, kResultWord)};
  builder.terminate(std::move(exit));
  builder.enter(loop);
  choice.operands = {builder.compute(Op::ShiftRightUnsigned, {label, number(kPieceShift)})};
  builder.terminate(std::move(choice));
}

}  // namespace

void split_long_functions(ir::Unit& unit) {
  const std::size_t count = unit.functions.size();
  std::vector<ir::Function> added;
  for (ir::Function& function : unit.functions) {
    // Inline C assigns its operands behind the IR's back.
    if (weight_of(function) <= kHeaviestWhole || has_inline_c(function)) continue;
    Layout layout{cut_into_pieces(function)};
    find_entries(function, layout);
    find_shared_locals(function, layout);
    const std::size_t first_piece = count + added.size();
    for (std::size_t piece = 0; piece < layout.entries.size(); ++piece)
      added.push_back(PieceWriter(function, layout, piece).write());
    write_loop(function, layout, first_piece);
  }
  std::ranges::move(added, std::back_inserter(unit.functions));
}

bool has_inline_c(const ir::Function& function) {
  return std::ranges::any_of(function.blocks, [](const ir::Block& block) {
    return block.terminator.kind == ir::Terminator::Kind::InlineC;
  });
}

}  // namespace kl1::lower
