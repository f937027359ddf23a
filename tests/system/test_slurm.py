"""The job scripts, under a real SLURM on the loopback address."""
import json
import os
import shutil
import warnings

import pytest
import slurm
from support import DEVIA, ROOT, assert_same_bits

from devia.output import Output

# Three steps. With no wall time to spare, each submission takes one.
DECK = """
[grid]
cells = 16
length = 4*pi
[time]
end = 0.06
step = 0.02
[initial]
density = 1 + 0.1*sin(x)
temperature_x = 1.1
[collisions]
model = landau
coefficient = 10
[particles]
per_cell = 300
[output]
interval = 0.06
"""
ONE_STEP = "--run.wall_time=0.001"


@pytest.mark.parametrize("variables, status", [
    ({"SLURM_STEP_NUM_TASKS": "4"}, 2), ({"SLURM_STEP_NUM_TASKS": "1"}, 0),
    ({"SLURM_STEP_NUM_TASKS": "4", "MPI_LOCALNRANKS": "1"}, 0),
    ({"SLURM_STEP_NUM_TASKS": "4", "SLURM_PTY_PORT": "1"}, 0)])
def test_a_lone_rank_is_refused_only_as_one_of_several_tasks(devia, variables, status):
    run = devia(DECK, env=variables, status=status)
    assert ("--mpi=pmix" in run.stderr, run.directory.exists()) == (status == 2, status == 0)


@pytest.fixture(scope="module")
def cluster():
    if reason := slurm.obstacle():
        warnings.warn(f"the job scripts were not tested: {reason}")
        pytest.skip(f"no SLURM: {reason}")
    with slurm.Cluster() as started:
        started.start()
        # The jobs' user may not be able to read the checkout.
        shutil.copytree(ROOT / "jobscripts", started.folder / "job scripts")
        shutil.copytree(ROOT / "python", started.folder / "python")
        shutil.copy(DEVIA, started.folder / "python" / "bin" / "devia")
        shutil.copy(DEVIA.with_name("devia-deck"), started.folder / "python" / "bin")
        started.environment["PATH"] = f"{started.folder}/python/bin:{slurm.PATH}"
        if "DEVIA_SIMD" in os.environ:  # the jobs are compared with runs made here
            started.environment["DEVIA_SIMD"] = os.environ["DEVIA_SIMD"]
        yield started


class Desk:
    """A user's folder, with a deck in it."""

    def __init__(self, cluster, name):
        self.cluster = cluster
        self.folder = cluster.make_folder(name)
        self.scripts = cluster.folder / "job scripts"
        (self.folder / "my wave.ini").write_text(DECK)

    def run(self, *command, site="", check=True):
        settings = self.folder / "site.sh"
        settings.write_text(site)
        return self.cluster.run(*command, cwd=self.folder, check=check, DEVIA_SITE=str(settings))

    def submit(self, kind, *arguments, site=""):
        return self.run(self.scripts / "submit", kind, "--parsable", *arguments, site=site).stdout.strip()

    def expect(self, job, *outcome):
        assert self.cluster.outcome(job) == outcome, self.cluster.logs()

    def log(self):
        return "".join(path.read_text() for path in self.folder.glob("*.log"))


@pytest.fixture
def desk(cluster, request):
    return Desk(cluster, request.node.name)


def test_a_stopped_job_requeues_and_ends_with_the_bits_of_an_unbroken_run(desk, devia):
    job = desk.submit("requeue", "--ntasks=2", "--time=10", "my wave.ini", ONE_STEP, "--overwrite")
    unbroken = devia(DECK)
    desk.expect(job, "COMPLETED", 0, 2)
    assert_same_bits(unbroken, Output(desk.folder / "my wave"))
    assert desk.log().count("Requeueing") == 2


def test_a_signal_requeues_a_job_and_scancel_ends_it_with_a_checkpoint(desk, cluster):
    job = desk.submit("requeue", "--ntasks=2", "my wave.ini", "--time.end=1e4", "--output.interval=1e4")
    history = desk.folder / "my wave" / "history.csv"

    def wait_for_steps():
        size = history.stat().st_size if history.exists() else 0
        cluster.wait_for(lambda: history.exists() and history.stat().st_size > size + 1000, seconds=60)

    wait_for_steps()
    cluster.run("scancel", "--batch", "--signal=USR1", job)
    cluster.wait_for(lambda: "Requeueing" in desk.log())
    assert "SIGUSR1" in desk.log()
    wait_for_steps()
    cluster.run("scancel", job)
    state, _, requeues = cluster.outcome(job)
    assert (state, requeues) == ("CANCELLED", 1)
    assert json.loads((history.parent / "summary.json").read_text())["status"] == "stopped", desk.log()


def test_a_single_run_under_plain_sbatch_and_mpirun_stops_and_goes_on_with_other_ranks(desk, devia):
    script = desk.scripts / "single.sbatch"
    for ranks, option, outcome in [(3, ONE_STEP, ("FAILED", 75, 0)), (2, "--restart", ("COMPLETED", 0, 0))]:
        job = desk.run("sbatch", "--parsable", "-n", ranks, script, "my wave.ini", option,
                       site="launcher=(mpirun)")
        desk.expect(job.stdout.strip(), *outcome)
    assert_same_bits(devia(DECK), Output(desk.folder / "my wave"))


def test_arrays_run_over_seeds_or_values_and_each_task_requeues_alone(desk, devia):
    seeds = desk.submit("array", "--array=6-7", "my wave.ini", "--time.end=0.04", ONE_STEP)
    values = desk.submit("array", "--array=2-3", "my wave.ini", "initial.density", "1", "1 + 0.2*cos(x / 2)",
                         "--output.directory=$(scan)")
    for job, outcome in {f"{seeds}_6": ("COMPLETED", 0, 1), f"{seeds}_7": ("COMPLETED", 0, 1),
                         f"{values}_2": ("COMPLETED", 0, 0), f"{values}_3": ("FAILED", 2, 0)}.items():
        desk.expect(job, *outcome)
    assert_same_bits(devia(DECK, {"run.seed": 7, "time.end": 0.04}),
                     Output(desk.folder / "my wave_array" / "run.seed_7"))
    assert_same_bits(devia(DECK, {"initial.density": "1 + 0.2*cos(x / 2)"}),
                     Output(desk.folder / "$(scan)" / "initial.density_2"))


def test_failures_and_the_limit_on_requeues_end_a_job(desk):
    desk.expect(desk.submit("requeue", "my wave.ini", "--grid.cels=8"), "FAILED", 2, 0)
    desk.expect(desk.submit("requeue", "my wave.ini", ONE_STEP, site="most_requeues=0"), "FAILED", 75, 0)
    desk.expect(desk.submit("single", "my wave.ini", site="devia='/no such/devia'"), "FAILED", 2, 0)
    for cause in ["grid.cels", "most_requeues", "/no such/devia was not found"]:
        assert cause in desk.log()
    refusal = desk.run(desk.scripts / "submit", "single", "--ntasks=2", "absent.ini", check=False)
    assert refusal.returncode == 2 and "absent.ini" in refusal.stderr


def test_srun_with_the_wrong_plugin_is_refused_before_anything_is_written(desk):
    # Open MPI 4 would abort in MPI_Init. Blind to SLURM, it starts lone copies, as MPICH does.
    site = "launcher=(srun --mpi=none env -u SLURM_NODELIST)"
    job = desk.submit("requeue", "--ntasks=2", "my wave.ini", site=site)
    desk.expect(job, "FAILED", 2, 0)
    assert "srun started 2 tasks" in desk.log() and "--mpi=pmix" in desk.log()
    assert not (desk.folder / "my wave").exists()


def test_ranks_of_mpirun_are_not_taken_for_the_tasks_that_started_it(desk):
    """On several nodes, mpirun's daemons are the tasks of a step, and the ranks inherit its variables."""
    desk.run("srun", "--mpi=none", "--ntasks=2", "sh", "-c",
             'mpirun -n 1 devia "my wave.ini" --output.directory=task$SLURM_PROCID')
    assert [Output(desk.folder / f"task{n}").summary["status"] for n in (0, 1)] == ["finished"] * 2


@pytest.mark.parametrize("kind", ["strong", "weak"])
def test_scaling_scripts_write_their_table_and_plots(desk, kind):
    job = desk.submit(f"{kind}_scaling", "--ntasks=2", "--", "--quick")
    desk.expect(job, "COMPLETED", 0, 0)
    assert {".csv", ".png"} <= {path.suffix for path in (desk.folder / f"{kind}_scaling_{job}").iterdir()}
