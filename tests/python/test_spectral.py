"""The judge's solver against published values."""
import numpy as np
import pytest
from pytest import approx

from devia.judge.basis import Basis
from devia.judge.landau import Landau
from devia.judge.spectral import Physics, solve

BRAGINSKII_TIME = 6 * np.sqrt(np.pi)  # of like-particle collisions, at A = 1


@pytest.fixture(scope="module", params=[24, 23], ids=["even degree", "odd degree"])
def landau(request):
    basis = Basis(request.param, request.param // 2)
    return basis, Landau(basis)


def linearised(basis, collide):
    modes = np.eye(len(basis.modes))
    maxwellian = np.tile(modes[0], (len(modes), 1))
    return collide(modes, maxwellian) + collide(maxwellian, modes)


def test_landau_damping_root_at_k_one_half():
    x, one = np.arange(4) * np.pi, np.ones(4)
    times = np.arange(10, 25, 0.2)
    initial = np.array([[1 + 1e-6 * np.cos(x / 2), 0 * one, one, one]])
    e = solve(initial, 4 * np.pi, times, Physics(), degree=400)["E_x"][:, 1]
    # Prony's method: a damped wave obeys a recurrence of two terms.
    recurrence = np.linalg.lstsq(np.c_[e[1:-1], e[:-2]], e[2:], rcond=None)[0]
    root = np.log(np.roots([1, *-recurrence])[0]) / 0.2
    assert root.real == approx(-0.153359, rel=1e-4)
    assert abs(root.imag) == approx(1.415662, rel=1e-4)


def test_isotropisation_rate_of_the_nrl_formulary(landau):
    basis, collide = landau
    t_parallel, t_perp = 1.3, 0.85
    c = basis.bimaxwellian(*np.array([[1.0], [0], [t_parallel], [t_perp]]))
    rate = collide(c, c)[0]
    # nu = 2 sqrt(pi) e^4 n lnL / (m^2 v_parallel^3) g(a), with 2 pi e^4 lnL / m^2 = A / 4
    a = t_perp / t_parallel - 1
    g = (-3 + (a + 3) * np.arctanh(np.sqrt(-a)) / np.sqrt(-a)) / a**2
    nu = g / (4 * np.sqrt(np.pi) * t_parallel**1.5)
    assert -rate[basis.index[0, 1]] == approx(nu * (t_parallel - t_perp), rel=1e-6)


def test_collisions_keep_mass_momentum_and_energy(landau):
    basis, collide = landau
    state = np.random.default_rng(1).uniform([0.5, -0.3, 0.8, 0.8], [2, 0.3, 1.3, 1.3], (5, 4))
    c = basis.bimaxwellian(*state.T)
    rate = collide(c, c)
    assert abs(rate).max() > 1e-3
    assert abs(rate[:, :2]).max() < 1e-9
    assert abs(np.sqrt(2) * rate[:, 2] - 2 * rate[:, basis.index[0, 1]]).max() < 1e-9


def test_linearised_operator_is_symmetric(landau):
    operator = linearised(*landau)
    assert abs(operator - operator.T).max() < 1e-6


def test_braginskii_viscosity_and_conductivity(landau):
    basis = landau[0]
    inverse = -np.linalg.pinv(linearised(*landau), 1e-7) / BRAGINSKII_TIME
    mode = np.eye(len(basis.modes))
    stress = 2 / 3 * (np.sqrt(2) * mode[2] + mode[basis.index[0, 1]])
    heat = np.sqrt(6) / 2 * mode[3] - mode[basis.index[1, 1]]
    assert 0.75 * stress @ inverse @ stress == approx(0.96, rel=0.01)
    assert heat @ inverse @ heat == approx(3.9, rel=0.02)
