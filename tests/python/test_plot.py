"""devia-plot, and the start of the tools under any Python."""
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from pytest import approx

from devia.errors import InputError
from devia.output import Output
from devia.plot import cli, history
from devia.rate import fit_rate

TOOLS = Path(__file__).resolve().parents[2] / "python" / "bin"


def figures(directories, axis=0):
    runs = cli.labelled(directories, None)
    return {name: figure for name, figure in cli.figures(runs, {}, None, axis) if figure}


def test_rate_of_damped_waves():
    random, t = np.random.default_rng(1), np.arange(0, 30, 0.05)
    for growth, frequency, phase in random.uniform([-0.3, 1, 0], [0.1, 3, 3], (20, 3)):
        energy = np.exp(2 * growth * t) * np.cos(frequency * t + phase) ** 2
        rate = fit_rate(t, energy * random.normal(1, 1e-4, len(t)), 2, 28)
        assert (rate.growth, rate.frequency) == approx((growth, frequency), abs=1e-3)


def test_rate_of_a_growing_wave_with_noise_has_no_frequency():
    t = np.arange(0, 10, 0.01)
    rate = fit_rate(t, np.exp(0.6 * t) * np.random.default_rng(1).normal(1, 0.02, len(t)), 2, 8)
    assert rate.growth == approx(0.3, abs=1e-3) and rate.frequency is None


def test_writes_each_figure_and_prints_the_rate(output, capsys):
    run = output("a $x_{ run")
    cli.main([str(run), "--fit", "1", "19"])
    assert "growth rate -0.1500, frequency 1.4000" in capsys.readouterr().out
    names = "conservation field_energy maps particles phase_space phases profiles".split()
    assert sorted(path.stem for path in (run / "plots").iterdir()) == names
    assert all(path.read_bytes().startswith(b"\x89PNG") for path in (run / "plots").iterdir())


def test_runs_are_overlaid_under_their_own_names(output, tmp_path):
    runs = [output("_a/$x_{$", gain=2), output("b/run")]
    drawn = figures(runs)
    for line, run in zip(drawn["profiles"].axes[0].lines, runs):
        assert np.array_equal(line.get_ydata(), Output(run).snapshots[-1]["density"])
    axes = drawn["field_energy"].axes[0]
    assert len(axes.lines) == len(axes.get_legend().get_texts()) == 2
    drawn["field_energy"].savefig(tmp_path / "labels.png")  # would fail on a label read as a formula
    assert {"maps_run1", "maps_run2"} < set(drawn)


def test_slices_cut_the_middle_of_a_box(output):
    run = output(cells=(4, 5, 6), along=(1, 2, 2))
    drawn, density = figures([run], axis=2), Output(run).snapshots[-1]["density"]
    for name, plane in {"xy": density[:, :, 3], "xz": density[:, 2], "yz": density[2]}.items():
        mesh = drawn[f"slice_{name}"].axes[0].collections[0]
        assert np.array_equal(mesh.get_array().ravel(), plane.T.ravel())
    assert np.array_equal(drawn["profiles"].axes[0].lines[-1].get_ydata(), density[2, 2])


def test_killed_run_is_drawn_as_far_as_it_came(output):
    run = output()
    (run / "summary.json").unlink()
    with (run / "history.csv").open("a") as history:
        history.write("20,1,1.9")
    drawn = figures([run])
    assert "phases" not in drawn and len(drawn["field_energy"].axes[0].lines[0].get_xdata()) == 400


@pytest.mark.parametrize("name", ["fields_5.h5", "history.csv", "summary.json"])
def test_damaged_file_is_named(output, name):
    run = output()
    (run / name).write_text("time\nrubbish\n")
    with pytest.raises(InputError, match=name):
        figures([run])


@pytest.mark.parametrize("arguments, cause", [
    (["--axis", "y"], "no y axis"), (["--labels", "a", "b"], "needs 1"), (["--fit", "50", "60"], "fewer"),
    (["--fit", "1", "3"], "only one peak"), (["nowhere"], "no such directory")])
def test_bad_request_is_refused_before_any_figure(output, arguments, cause):
    run = output()
    with pytest.raises(InputError, match=cause):
        cli.main([str(run), *arguments])
    assert not (run / "plots").exists()


def test_tool_leaves_a_python_without_numpy_for_one_with_it(tmp_path):
    bare = tmp_path / "python3"
    bare.write_text(f'#!/bin/sh\nexec "{sys.executable}" -S -E "$@"\n')
    bare.chmod(0o755)
    assert subprocess.run([bare, "-c", "import numpy"], capture_output=True).returncode == 1
    path = os.pathsep.join([str(tmp_path), os.path.dirname(sys.executable), os.environ["PATH"]])
    result = subprocess.run([TOOLS / "devia-plot", "nowhere"], env={**os.environ, "PATH": path},
                            capture_output=True, text=True)
    assert result.returncode == 2
    assert result.stderr == "devia-plot: nowhere is not the output of devia: there is no such directory\n"


def test_many_runs_have_their_own_colours_and_a_legend_beside_the_curves(output):
    runs = cli.labelled([output(f"run{n}") for n in range(9)], [rf"$\alpha = {n}$" for n in range(9)])
    figure = history.field_energy(runs, {})
    FigureCanvasAgg(figure).draw()
    axes = figure.axes[0]
    assert len({line.get_color() for line in axes.lines}) == 9
    assert axes.get_legend().get_window_extent().y0 >= axes.get_window_extent().y1
    assert axes.get_legend().get_texts()[8].get_text() == r"$\alpha = 8$"


def test_a_value_near_one_is_shown_without_an_offset(output):
    figure = figures([output()])["profiles"]
    FigureCanvasAgg(figure).draw()
    temperature = figure.axes[2].yaxis
    assert temperature.get_offset_text().get_text() == ""
    assert "1.0000" in "".join(label.get_text() for label in temperature.get_ticklabels())
