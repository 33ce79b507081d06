"""Other solvers behind one face. Making one builds it; `solve` returns its states at the given times."""

import importlib.metadata
import importlib.util
import warnings

import numpy as np


class Heyoka:
    """Taylor series compiled by LLVM. The order, and so the build, depends on the tolerance."""

    label, package = "heyoka", "heyoka"
    tolerances = (1e-7, 1e-10, 1e-13, None)  # None is its default, the machine's epsilon

    def __init__(self, system, tolerance=None, number=float):
        import heyoka

        # A cached build would hide the time that it takes.
        heyoka.llvm_state.set_diskcache_enabled(False)
        heyoka.llvm_state.clear_memcache()
        self.start = system.state.astype(number)
        self.taylor = heyoka.taylor_adaptive(
            self.equations(system),
            self.start,
            pars=system.constants.astype(number),
            tol=number(tolerance or 0),
            compact_mode=system.large or (number is not float and len(self.start) > 10),
            fp_type=number,
        )
        self.number = number
        self.steps = 0

    @staticmethod
    def equations(system):
        import heyoka

        x = np.array(heyoka.make_vars(*(f"x{k}" for k in range(len(system.state)))))
        parameters = np.array([heyoka.par[k] for k in range(len(system.constants))])
        return list(zip(x, system.rates(x, parameters, np), strict=True))

    def solve(self, times, tolerance=None):
        self.taylor.time, self.taylor.state[:] = self.number(0), self.start
        states, self.steps = [], 0
        for time in times:
            self.steps += self.taylor.propagate_until(self.number(time))[3]
            states.append(self.taylor.state.copy())
        return np.array(states)


class HeyokaBatch:
    """heyoka's batch mode, with one start in each SIMD lane."""

    def __init__(self, system):
        import heyoka

        # Twice the native width can be faster, since it hides the latency of the recurrences.
        self.widths = [heyoka.recommended_simd_size(), 2 * heyoka.recommended_simd_size()]
        self.taylors = {
            width: heyoka.taylor_adaptive_batch(
                Heyoka.equations(system),
                np.tile(system.state[:, None], width),
                pars=np.tile(system.constants[:, None], width),
            )
            for width in self.widths
        }

    def solve(self, starts, until, width):
        taylor, ends = self.taylors[width], []
        for group in starts.reshape(-1, width, starts.shape[1]):
            taylor.set_time(0.0)
            taylor.state[:] = group.T
            taylor.propagate_until(float(until))
            ends.append(taylor.state.T.copy())
        return np.concatenate(ends)


class Scipy:
    """Dormand and Prince's pair of order 8, calling back into NumPy."""

    label, package = "SciPy DOP853", "scipy"
    tolerances = (1e-7, 1e-10, 1e-13)

    def __init__(self, system, tolerance=None):
        from scipy.integrate import ode

        self.system = system
        # The compiled DOP853 behind `ode` has less overhead than the one behind `solve_ivp`.
        self.ode = ode(lambda _, x: system.rates(x, system.constants, np))

    def solve(self, times, tolerance):
        self.ode.set_integrator("dop853", rtol=tolerance, atol=tolerance * self.system.scale, nsteps=10**9)
        self.ode.set_initial_value(self.system.state, 0.0)
        return np.array([self.ode.integrate(time).copy() for time in times])


class Jitcode:
    """The same DOP853, with the right side compiled to C."""

    label, package = "JiTCODE dop853", "jitcode"
    tolerances = (1e-7, 1e-9, 1e-11, 1e-13, 1e-15)

    def __init__(self, system, tolerance=None):
        import jitcode
        import symengine

        self.system = system
        x = np.array([jitcode.y(k) for k in range(len(system.state))])
        parameters = np.array([symengine.Symbol(f"p{k}") for k in range(len(system.constants))])
        rates = list(system.rates(x, parameters, np))
        self.ode = jitcode.jitcode(rates, control_pars=list(parameters), verbose=False)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            self.ode.generate_f_C(simplify=False, do_cse=not system.large)
            self.ode.compile_C()

    def solve(self, times, tolerance):
        self.ode.set_integrator("dop853", rtol=tolerance, atol=tolerance * self.system.scale, nsteps=10**9)
        self.ode.set_parameters(*self.system.constants)
        self.ode.set_initial_value(self.system.state, 0.0)
        return np.array([self.ode.integrate(time).copy() for time in times])


class Diffrax:
    """Dormand and Prince's pair of order 8, with the whole loop compiled by XLA."""

    label, package = "Diffrax Dopri8", "diffrax"
    tolerances = (1e-7, 1e-9, 1e-11, 1e-13, 1e-15)

    def __init__(self, system, tolerance=None):
        import diffrax
        import jax

        jax.config.update("jax_enable_x64", True)
        term = diffrax.ODETerm(lambda _, x, parameters: system.rates(x, parameters, jax.numpy))

        def advance(x, parameters, start, until, tolerance):
            control = diffrax.PIDController(rtol=tolerance, atol=tolerance * system.scale)
            arguments = (term, diffrax.Dopri8(), start, until, None, x, parameters)
            options = {"stepsize_controller": control, "max_steps": None, "adjoint": diffrax.ForwardMode()}
            return diffrax.diffeqsolve(*arguments, **options).ys[0]

        self.system = system
        self.advance = jax.jit(advance).lower(system.state, system.constants, 0.0, 1.0, 1e-7).compile()

    def solve(self, times, tolerance):
        states = [self.system.state]
        for start, until in zip([0.0, *times], times, strict=False):
            states.append(
                self.advance(states[-1], self.system.constants, float(start), float(until), tolerance)
            )
        return np.array(states[1:])


PEERS = {peer.package: peer for peer in (Heyoka, Scipy, Jitcode, Diffrax)}


def installed(package):
    return importlib.util.find_spec(package.replace("-", "_")) is not None


def versions(packages):
    return ", ".join(f"{name} {importlib.metadata.version(name)}" for name in packages if installed(name))


def true_states(system, until, starts):
    """The states at `until` from heyoka in extended precision, whose rounding is 2,000 times finer."""
    heyoka, ends = Heyoka(system, number=np.longdouble), []
    for start in starts:
        heyoka.start = start.astype(np.longdouble)
        ends.append(heyoka.solve([until])[0].astype(float))
    return np.array(ends)


def true_state(system, until):
    return true_states(system, until, [system.state])[0]
