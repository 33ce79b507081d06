"""The driven qubit against heyoka on its real form, and against QuTiP or SciPy."""

from functools import partial

import numpy as np
from rows import Row
from systems import ENDS
from timing import race

import lie_dg

_TOLERANCES = 10 ** np.arange(-4, -17, -0.5)
_F, _DRIVE = 5000.0, 2 * np.pi


def _heyoka(until, tolerance, kind=float):
    import heyoka

    a, b, c, d = heyoka.make_vars("a", "b", "c", "d")
    level, push = heyoka.par[0], heyoka.par[1] * heyoka.sin(2 * heyoka.par[0] * heyoka.time)
    system = [
        (a, level * b - push * c),
        (b, -level * a - push * d),
        (c, push * a - level * d),
        (d, push * b + level * c),
    ]
    start, values = np.array([1, 0, 0, 0], kind), np.array([np.pi * _F, _DRIVE], kind)
    integrator = heyoka.taylor_adaptive(system, start, pars=values, tol=kind(tolerance), fp_type=kind)

    def run():
        integrator.time, integrator.state[:] = kind(0), start
        integrator.propagate_until(kind(until))
        return integrator.state.astype(float).view(complex)

    return run


def _general(until, tolerance):
    """QuTiP's `sesolve` with its most accurate integrator, or else SciPy's DOP853."""
    try:
        import qutip
    except ImportError:
        from scipy.integrate import solve_ivp

        def rates(t, z):
            push = _DRIVE * np.sin(2 * np.pi * _F * t)
            return [-1j * np.pi * _F * z[0] - push * z[1], 1j * np.pi * _F * z[1] + push * z[0]]

        options = {"rtol": max(tolerance, 3e-14), "atol": tolerance, "t_eval": [until]}
        return lambda: solve_ivp(rates, (0, until), [1 + 0j, 0], "DOP853", **options).y[:, -1]
    operator = [np.pi * _F * qutip.sigmaz(), [_DRIVE * qutip.sigmay(), lambda t: np.sin(2 * np.pi * _F * t)]]
    options = {"method": "vern9", "atol": tolerance, "rtol": tolerance, "nsteps": 10**8}
    return lambda: (
        qutip.sesolve(operator, qutip.basis(2), [0, until], options=options).states[-1].full().ravel()
    )


def _against(peer, label, case, limit, repeats):
    integrator, truth = lie_dg.build(case.system, case.method), _heyoka(case.until, 1e-19, np.longdouble)()

    def ours(**stepping):
        return integrator.solve(until=case.until, every=ENDS, **stepping)["psi"][-1]

    def cheapest(jobs):
        return next(job for job in jobs if abs(job() - truth).max() <= case.error)

    steps = 1 / _F * 0.95 ** np.arange(40)
    jobs = [
        cheapest(partial(ours, tolerance=tolerance) for tolerance in _TOLERANCES),
        cheapest(partial(ours, step=step) for step in steps),
        cheapest(peer(case.until, tolerance) for tolerance in _TOLERANCES),
    ]
    *own, (theirs, _) = race(jobs, repeats)
    for kind, (seconds, _) in zip(("adaptive steps", "a fixed step"), own, strict=True):
        detail = f"{case.method}, error {case.error:g}: {seconds * 1e3:.1f} ms; {theirs * 1e3:.1f} ms"
        yield Row(f"qubit with {kind}, over {label}", seconds / theirs, limit, detail)


against_heyoka = partial(_against, _heyoka, "heyoka on the real form")
against_general = partial(_against, _general, "QuTiP, or SciPy without it")
