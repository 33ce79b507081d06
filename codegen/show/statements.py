"""The equations of a step in vector notation. The correction and its derivative are those of the kernel."""

from __future__ import annotations

import sympy

from ..graph.real import ZERO
from ..scheme import correction as gonzalez
from ..scheme.derivation import Derivation
from ..scheme.phases import has_phases
from .notation import (
    Equation,
    Expr,
    array,
    d,
    d_number,
    det,
    dot,
    function,
    inv,
    number,
    outer,
    over,
    transposed,
)

_x, _end, _c, _eta, _W = map(array, ("x", "x'", "c", "eta", "W"))
_h, _t = number("h"), number("t")
_phi, _y, _g, _F, _T = map(function, ("phi", "y", "g", "F", "T"))
_H = function("H", scalar=True)
_drive = function("H_t", scalar=True)
_CHART = "phi(c, y) is the chart about c"
_LAGRANGE = "L[k] integrates Lagrange's polynomial l[k] of the nodes tau from 0"


class Statements:
    """With one stage the unknown is eta, and the stage lies at the centre."""

    def __init__(self, derivation: Derivation) -> None:
        self.derivation, self.method = derivation, derivation.method
        self.one = derivation.method.stages == 1
        self.several = len(derivation.integrals) > 1
        #: Whether the chart's derivative enters a quadrature or an explicit step.
        self.curved = not self.method.plain or not all(space.is_group for space in derivation.spaces)
        self.has_integral = derivation.model.has_energy or bool(derivation.model.integrals)
        #: Whether duals are needed off the space, where `a` takes the place of g.
        self.projects = (
            derivation.dynamics.leaves_space and derivation.gauges.uses_duals and self.has_integral
        )
        self.g = function("a") if self.projects else _g
        self.unknown, self.point = (_eta, _c) if self.one else (array("K[j]"), array("X[j]"))
        self.weight = sympy.S.One if self.one else number("b[j]")
        self.linear = (
            self.method.ambient
            and not derivation.model.constraints
            and all(space.is_linear for space in derivation.spaces)
        )
        #: Whether T is 1 at the stages.
        self.plain = self.one or self.linear
        self.tangent = _T(number("tau[j]"))
        self.G, self.B = self.indexed("G"), self.indexed("B")
        self.alpha = array("alpha") if self.several else number("alpha")

    def raised(self, at: Expr) -> Expr:
        """The gradient. Off the space, P makes it tangent, and holds the inverse of a given metric."""
        gradient = self.g(at) if self.projects and self.derivation.model.metric else inv(_W) * self.g(at)
        return function("P")(at) * gradient if self.projects else gradient

    def bivector(self) -> list[Equation]:
        """That of a vector field."""
        u = self.raised(_x)
        return [Equation(function("S")(_x), (outer(_F(_x), u) - outer(u, _F(_x))) / dot(self.g(_x), u))]

    def _across(self) -> list[Equation]:
        lowered = _W * _F(_x)
        part = outer(lowered, transposed(_g(_x)) * _F(_x)) / dot(_F(_x), lowered)
        return [Equation(self.g(_x), _g(_x) - part, "off the space, F does not quite keep H")] * self.projects

    def indexed(self, name: str) -> Expr:
        return array(name if self.one else f"{name}[j]")

    def total(self, term: Expr) -> Expr:
        return term if self.one else over("sum", self.weight * term, "j")

    def _derivative_remark(self) -> str:
        return "T(t) is its trivialised derivative at y(t)" + ", but 1 on a group" * self.method.plain

    def step(self) -> list[Equation]:
        """How the unknowns give the end of the step, and the times at which formulas are taken."""
        path = self._path()
        if self.derivation.model.constraints:
            remark = "where eta is used for c or x'; N has the normals, and mu puts x' on the constraints"
            path.append(Equation(array("move"), _eta + function("N")(_c) * array("mu"), remark))
        if not self.derivation.timed:
            return path
        share = number("tau" if self.one else "tau[j]")
        remark = "formulas are taken at the time of their point, where tau is its share of the step"
        return [*path, Equation(number("time"), number("start") + share * _h, remark)]

    def _path(self) -> list[Equation]:
        method = self.method
        if not method.implicit:
            first, second = array("k1"), array("k2")
            later = _F(_phi(_x, _y(1)))
            return [
                Equation(first, _F(_x)),
                Equation(_y(_t), _t * _h * first),
                Equation(
                    second,
                    inv(_T(1)) * later if self.curved else later,
                    self._derivative_remark() * self.curved,
                ),
                Equation(_end, _phi(_x, _h * (first + second) / 2), _CHART),
            ]
        result = [] if self.one else [Equation(_eta, self.total(self.unknown), "the unknowns are the K[j]")]
        if self.linear:
            result.append(Equation(_end, _x + _eta, "in the stored numbers"))
            if self.one:
                return [*result, Equation(_c, _x + _eta / 2)]
            path = over("sum", function("L[k]", scalar=True)(number("tau[j]")) * array("K[k]"), "k")
            return [*result, Equation(self.point, _x + path, _LAGRANGE)]
        if method.centred:
            result += [
                Equation(_phi(_c, -_eta / 2), _x, _CHART),
                Equation(_end, _phi(_c, sympy.Mul(sympy.S.Half, _eta))),
            ]
        else:
            result += [Equation(_c, _x), Equation(_end, _phi(_c, _eta), _CHART)]
        if self.one and not method.quadrature:
            return result
        path = _t * _eta if self.one else over("sum", function("L[k]", scalar=True)(_t) * array("K[k]"), "k")
        remark = "" if self.one else _LAGRANGE
        result.append(Equation(_y(_t), path - _eta / 2 if method.centred else path, remark))
        if not self.one:
            result.append(Equation(self.point, _phi(_c, _y(number("tau[j]"))), self._derivative_remark()))
        return result

    def _sums(self) -> dict[Expr, Expr]:
        """What the symbols of the correction stand for."""
        work = transposed(self.G) * self.unknown if self.several else dot(self.G, self.unknown)
        value = function("H", scalar=not self.several)
        norm = self.total(dot(self.unknown, _W * self.unknown))
        if self.derivation.dynamics.drive is not ZERO:
            work, norm = work + _h * _drive(self.point), norm + number("clock")
        return {
            gonzalez.AFTER: value(_end),
            gonzalez.TARGET: value(_x),
            gonzalez.WORK: self.total(work),
            gonzalez.NORM: norm,
        }

    def correction(self) -> list[Equation]:
        method = self.method
        if not self.has_integral:
            return []
        remark = "H has an entry and g a column for each integral" if self.several else ""
        value = self.g(self.point) if self.plain else transposed(self.tangent) * self.g(self.point)
        if method.quadrature:
            value = _g(_phi(_c, _y(_t)))
            value = transposed(_T(_t)) * value if self.curved else value
            value = over(
                "mean", value if self.one else function("l[j]", scalar=True)(_t) / self.weight * value, "t"
            )
            remarks = [remark, f"by Gauss's rule of {method.quadrature} points on [0, 1]"]
            remark = "; ".join(
                filter(None, [*remarks, self._derivative_remark() * (self.one and self.curved)])
            )
        alpha = gonzalez.exact().xreplace(self._sums()) if method.keeps_energy else sympy.S.Zero
        return [
            *self._weights(),
            *self._across(),
            *self._clock(),
            Equation(self.G, value, remark),
            Equation(self.alpha, alpha),
        ]

    def _clock(self) -> list[Equation]:
        if self.derivation.dynamics.drive is ZERO or not self.method.keeps_energy:
            return []
        size = function("abs", scalar=True)
        inner, start, end = (size(_h * _drive(point)) for point in (self.point, _x, _end))
        remark = "alpha times this is work; H_t and this concern H alone"
        return [Equation(number("clock"), self.total(inner) + (start + end) / 2, remark)]

    def _weights(self) -> list[Equation]:
        derivation = self.derivation
        if not (derivation.may_weigh and derivation.model.automatic_metric):
            return []
        squares, speed, diag = function("squares"), function("speed"), function("diag")
        motion, pull = array("motion"), array("pull")
        ends = [
            Equation(
                motion,
                self.total(squares(self.unknown)) + _h**2 * (squares(speed(_x)) + squares(speed(_end))) / 2,
                "squares are summed within each unit; speed is the size of F's terms before they cancel",
            )
        ]
        if derivation.gauges.uses_duals:
            return [*ends, Equation(_W, inv(diag(motion)), "a momentum's motion includes its own square")]
        remark = "of the part of g that is tangent" * derivation.dynamics.leaves_space
        ends.append(Equation(pull, (squares(_g(_x)) + squares(_g(_end))) / 2, remark))
        factor = derivation.gauges.reserve_factor
        remark = f"plus {factor:g} |g p| / motion for a position that the momentum p moves"
        return [*ends, Equation(_W, function("sqrt")(diag(pull) * inv(diag(motion))), remark)]

    def _flow(self) -> Expr:
        """The matrix that takes a discrete differential to a stage."""
        at = (_x, _end) if self.derivation.two_point else (self.point,)
        matrix = function("S")(*at)
        matrix = matrix - function("D")(self.point) if self.derivation.model.dissipation else matrix
        return matrix if self.plain else inv(self.tangent) * matrix

    def _field(self) -> Expr:
        """The right side over h where nothing is corrected."""
        field = _F(self.point) + (function("f")(self.point) if self.derivation.model.forces else 0)
        return field if self.plain else inv(self.tangent) * field

    def residual(self) -> list[Equation]:
        lowered = _W * self.unknown
        discrete = self.G + (outer(lowered, self.alpha) if self.several else self.alpha * lowered)
        phase = "the correction leaves out its part along i z wherever F keeps the norm of a complex z"
        discrete = discrete if self.plain else transposed(inv(self.tangent)) * discrete
        result = [Equation(self.B, discrete, phase * has_phases(self.derivation.dynamics))]
        side, remark = self._flow() * self.B, "the step solves r = 0"
        model = self.derivation.model
        force = function("f")(self.point) if model.forces is not None else sympy.S.Zero
        side += force if self.plain else inv(self.tangent) * force
        if not self.has_integral:
            result, side = [], self._field()
        elif model.forces is not None and self.derivation.gauges.uses_duals:
            remark += "; the correction acts on F + f, and leaves H the work of f"
        if self.several:
            u, m, f = self.indexed("U"), self.indexed("M"), _F(self.point) + force
            if self.derivation.two_point and self.derivation.model.bivector is not None:
                remark += "; F is S(x, x') times H's column of g"
            result += [Equation(u, self.raised(self.point)), Equation(m, transposed(self.B) * u)]
            side = (
                det(m) / det(transposed(self.g(self.point)) * u) * (f - u * inv(m) * transposed(self.B) * f)
            )
            side = side if self.plain else inv(self.tangent) * side
        return [*result, Equation(self.indexed("r"), self.unknown - _h * side, remark)]

    def jacobian(self) -> list[Equation]:
        """The chain rule, with d for the derivative along a change of the unknowns."""
        result = []
        if not self.has_integral:
            side = self._field()
            remark = "d is the derivative along a change of the unknowns"
            return [Equation(d(self.indexed("r")), d(self.unknown) - _h * d(side), remark)]
        if self.method.keeps_energy:
            sums, alpha = self._sums(), sympy.Dummy()
            # The miss is alpha times the norm.
            known = {gonzalez.AFTER: gonzalez.AFTER - gonzalez.MISS + alpha * gonzalez.NORM}
            moves = {name: sympy.Dummy() for name in gonzalez.MOVING}
            slopes = gonzalez.slopes(in_exact_arithmetic=True)
            change = sympy.Add(
                *((slope * gonzalez.NORM).xreplace(known) * moves[name] for name, slope in slopes.items())
            )
            shown = {move: _change(sums[name]) for name, move in moves.items()} | {alpha: self.alpha}
            remark = "d is the derivative along a change of the unknowns"
            result.append(Equation(_change(self.alpha), change.xreplace(shown) / sums[gonzalez.NORM], remark))
        if not self.several:
            flow = self._flow()
            side = d(flow) * self.B + flow * d(self.B)
            side += d(function("f")(self.point)) if self.derivation.model.forces is not None else 0
            result.append(Equation(d(self.indexed("r")), d(self.unknown) - _h * side))
        return result


def _change(value: Expr) -> Expr:
    return d_number(value) if value.is_commutative else d(value)
