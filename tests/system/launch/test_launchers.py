"""Which starts count as a launch, and which are refused. The variables are those that the launchers set."""

import unittest

from harness.mpi import HAS_MPI, mpirun
from harness.sandbox import HAS_JIT, Result, kl1c_under_test, mgtp_under_test
from system.launch.case import LaunchTest, errands

ALONE = Result(0, "node(0,1)\n")
BATCH = {"SLURM_JOB_ID": "5", "SLURM_NTASKS": "2", "SLURM_PROCID": "0"}
STEP = {**BATCH, "SLURM_STEP_ID": "0", "SLURM_STEP_NUM_TASKS": "2", "SLURM_TASK_PID": "1"}
SLURM_PMIX = {"PMIX_NAMESPACE": "slurm.pmix.5.0", "PMIX_RANK": "0"}
PMI = {"PMI_RANK": "1", "PMI_SIZE": "2"}
HYDRA = {**PMI, "MPI_LOCALNRANKS": "2"}


class Launchers(LaunchTest):
    def nodes(self, environment):
        return self.box.run([errands(), "nodes"], environment=environment)

    def test_what_is_no_launch(self):
        for name, environment in {
            "a batch script": BATCH,
            "a step of one task": {**STEP, **SLURM_PMIX, "SLURM_STEP_NUM_TASKS": "1"},
            "a command typed after srun --pty bash": {**STEP, **SLURM_PMIX, "SLURM_PTY_PORT": "1"},
            "Hydra with one rank": {**HYDRA, "PMI_RANK": "0", "PMI_SIZE": "1"},
            "mpirun with one rank, whose daemons srun started": {**STEP, "OMPI_COMM_WORLD_SIZE": "1"},
        }.items():
            with self.subTest(name):
                self.assertEqual(self.nodes(environment), ALONE)

    def test_a_batch_script_that_inherited_the_variables_of_a_step(self):
        task = 'sh -c \'SLURM_TASK_PID=$$ exec "$0" nodes\' "$0"; exit $?'
        for title, status in (("slurmstepd: [6.batch]", 0), ("slurmstepd: [5.0]", 2)):
            with self.subTest(title):
                command = ["bash", "-c", 'exec -a "$0" sh -c "$@"', title, task, errands()]
                self.assertEqual(self.box.run(command, environment=STEP).status, status)

    def test_launchers_that_cannot_be_used(self):
        for environment, mention in [
            (HYDRA, "2 processes started by Hydra, the mpirun of MPICH and Intel MPI"),
            ({"PMI_ID": "0", "MPI_LOCALNRANKS": "1"}, "Hydra"),
            ({**STEP, **SLURM_PMIX, **HYDRA, "SLURM_STEP_NUM_TASKS": "1"}, "Hydra"),
            ({"MV2_COMM_WORLD_SIZE": "2"}, "MVAPICH"),
            (PMI, "PMI-2"),
            (STEP, "use srun --mpi=pmix"),
            ({**STEP, **PMI}, "use srun --mpi=pmix"),
        ]:
            with self.subTest(environment):
                self.assert_refused(self.nodes(environment), mention, "KL1_SEPARATE=1")
                self.assertEqual(self.nodes({**environment, "KL1_SEPARATE": "1"}), ALONE)

    def test_every_command_refuses(self):
        self.write("a.kl1", ":- module main.\nmain.\n")
        self.write("a.mg", "true --> p.\n")
        commands = [[mgtp_under_test(), "a.mg"], [kl1c_under_test(), "run", "a.kl1"]]
        for command in commands + [[kl1c_under_test(), "repl"]] * HAS_JIT:
            with self.subTest(command):
                self.assert_refused(self.box.run(command, environment=HYDRA), "Hydra")
        self.assertEqual(self.box.run([kl1c_under_test(), "check", "a.kl1"], environment=HYDRA), Result(0))

    @unittest.skipUnless(HAS_MPI, "needs MPI")
    def test_an_mpi_that_sees_a_world_of_one(self):
        for claim in (["OMPI_COMM_WORLD_SIZE=2"], ["-u", "OMPI_COMM_WORLD_SIZE"]):
            with self.subTest(claim):
                result = self.box.run([*mpirun(1), "env", *claim, errands(), "nodes"])
                self.assert_refused(result, "sees a world of 1")
