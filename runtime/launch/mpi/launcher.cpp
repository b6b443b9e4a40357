// Launchers nest, as when `mpirun` starts its daemons with `srun`, and a process inherits the variables of
// them all. So the launchers that run inside others are looked for first.
#include "launch/mpi/launcher.hpp"

#include <unistd.h>

#include <charconv>
#include <cstdlib>
#include <fstream>
#include <string_view>

namespace kl1 {
namespace {

/// The user sets this to have each process run alone.
constexpr const char* kSeparateVariable = "KL1_SEPARATE";
/// Names the step whose rank an ancestor of this process has taken. Slurm's own variables must stay, since
/// `srun` and the user's scripts need them.
constexpr const char* kTakenVariable = "KL1_RANK_TAKEN";

std::string_view text_in(const char* variable) {
  const char* const text = std::getenv(variable);
  return text != nullptr ? text : "";
}

bool is_set(const char* variable) { return !text_in(variable).empty(); }

std::optional<std::size_t> number_in(const char* variable) {
  const std::string_view text = text_in(variable);
  std::size_t number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  return error == std::errc() && end == text.end() ? std::optional(number) : std::nullopt;
}

bool has_pmix() { return is_set("PMIX_NAMESPACE"); }

/// A launcher that a rank itself runs changes this, or else brings a new PMIx namespace.
std::string launch_identity() {
  std::string identity;
  for (const char* variable : {"SLURM_JOB_ID", "SLURM_STEP_ID", "PMI_RANK", "PMI_ID"})
    identity.append(text_in(variable)).push_back('/');
  return identity;
}

/// After `srun -n 4 --pty bash`, the shell has the terminal, and gives each command a process group.
bool is_typed_at_slurm_shell() {
  return is_set("SLURM_PTY_PORT") && number_in("SLURM_PROCID") == 0U &&
         number_in("SLURM_TASK_PID") != static_cast<std::size_t>(getpgrp());
}

/// A job that was submitted from a step inherits that step's variables, except for SLURM_TASK_PID. The parent
/// of that process has a title such as "slurmstepd: [27.batch]".
bool is_in_slurm_batch_script() {
  std::ifstream status("/proc/" + std::string(text_in("SLURM_TASK_PID")) + "/status");
  std::string word;
  while (status >> word && word != "PPid:") {
  }
  std::string title;
  if (status >> word) std::getline(std::ifstream("/proc/" + word + "/cmdline"), title, '\0');
  return title.starts_with("slurmstepd") && title.find(".batch") != std::string::npos;
}

Launcher described(std::string name, const char* rank_variable, const char* size_variable,
                   std::string obstacle = "") {
  return {std::move(name), number_in(rank_variable).value_or(0), number_in(size_variable),
          std::move(obstacle)};
}

/// A batch script has SLURM_NTASKS too, but only the tasks of `srun` have a step's size.
std::optional<Launcher> find_srun() {
  if (!is_set("SLURM_STEP_NUM_TASKS") || is_typed_at_slurm_shell() || is_in_slurm_batch_script())
    return std::nullopt;
  Launcher srun = described("srun", "SLURM_PROCID", "SLURM_STEP_NUM_TASKS");
  if (!has_pmix()) srun.obstacle = "it gave them no PMIx to connect with; use srun --mpi=pmix";
  srun.copies_input = true;
  return srun;
}

std::optional<Launcher> find_launcher() {
  const std::string needs_open_mpi = "KL1 needs Open MPI's mpirun, or a launcher with PMIx";
  if (is_set("MPI_LOCALNRANKS") && (is_set("PMI_RANK") || is_set("PMI_ID")))
    return described("Hydra, the mpirun of MPICH and Intel MPI", "PMI_RANK", "PMI_SIZE", needs_open_mpi);
  if (is_set("OMPI_COMM_WORLD_SIZE"))
    return described("mpirun", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE");
  if (is_set("MV2_COMM_WORLD_SIZE"))
    return described("MVAPICH", "MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE", needs_open_mpi);
  if (has_pmix() && !text_in("PMIX_NAMESPACE").starts_with("slurm."))
    return described("a PMIx launcher", "PMIX_RANK", "PMI_SIZE");
  const bool is_slurms_pmi =
      is_set("SLURM_STEP_NUM_TASKS") && text_in("PMI_SIZE") == text_in("SLURM_STEP_NUM_TASKS");
  if (is_set("PMI_RANK") && !is_slurms_pmi)
    return described("a PMI-1 or PMI-2 launcher", "PMI_RANK", "PMI_SIZE", needs_open_mpi);
  return find_srun();
}

std::optional<Launcher> take_rank() {
  if (is_set(kSeparateVariable) && text_in(kSeparateVariable) != "0") return std::nullopt;
  const std::string identity = launch_identity();
  if (text_in(kTakenVariable) == identity && !has_pmix()) return std::nullopt;
  std::optional<Launcher> launcher = find_launcher();
  if (!launcher || launcher->size == 1U) return std::nullopt;
  setenv(kTakenVariable, identity.c_str(), 1);
  return launcher;
}

}  // namespace

const Launcher* Launcher::of_this_process() {
  static const std::optional<Launcher> launcher = take_rank();
  return launcher ? &*launcher : nullptr;
}

void Launcher::hide_from_children() {
  for (const char* variable : {"OMPI_COMM_WORLD_SIZE", "PMIX_NAMESPACE"}) unsetenv(variable);
}

std::string Launcher::refusal(const std::string& reason) const {
  return "error: cannot join the " + (size ? std::to_string(*size) + ' ' : "") + "processes started by " +
         name + ": " + reason + "\nhelp: to run separate copies on purpose, set " + kSeparateVariable +
         "=1\n";
}

}  // namespace kl1
