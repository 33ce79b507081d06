"""The steps of a method in vector notation, each as a pair of text and LaTeX."""

from __future__ import annotations

from ..scheme.derivation import Derivation

Statement = tuple[str, str]


def bivector() -> Statement:
    return (
        "S = (F u^T - u F^T) / g.u,  with u = W^-1 g",
        r"S &= \frac{F u^T - u F^T}{g \cdot u}, \qquad u = W^{-1} g",
    )


def step(derivation: Derivation) -> list[Statement]:
    """How the unknowns give the end of the step. phi is the chart about c, and T its derivative."""
    method = derivation.method
    if not method.implicit:
        return [
            (
                "k1 = F(x),  k2 = F(phi(h k1)),  eta = h (k1 + k2) / 2,  x' = phi(eta),  "
                "with the chart phi at x",
                r"k_1 &= F(x), \quad k_2 = F(\phi(h k_1)), \quad "
                r"\eta = h (k_1 + k_2) / 2, \quad x' = \phi(\eta)",
            )
        ]
    ends = (
        ("phi(-eta/2) = x,  x' = phi(eta/2)", r"\phi(-\eta/2) &= x, \quad x' = \phi(\eta/2)")
        if method.centred
        else ("c = x,  x' = phi(eta)", r"c &= x, \quad x' = \phi(\eta)")
    )
    ends = (ends[0] + ",  with the chart phi about the centre c", ends[1])
    if method.stages == 1:
        return [ends]
    shift = (" - eta/2", r" - \eta/2") if method.centred else ("", "")
    path = (
        f"eta = sum b_j K_j,  y(t) = sum K_j (integral of l_j from 0 to t){shift[0]},  x_j = phi(y(c_j))",
        rf"\eta &= \sum b_j K_j, \quad y(t) = \sum K_j \int_0^t l_j{shift[1]}, \quad x_j = \phi(y(c_j))",
    )
    return [path, ends]


def correction(derivation: Derivation) -> list[Statement]:
    method = derivation.method
    if method.stages == 1:
        g = ("G = g(c)", "G &= g(c)")
        if method.quadrature:
            g = ("G = mean of g(phi(t eta)) over |t| < 1/2", r"G &= \int_{-1/2}^{1/2} g(\phi(t \eta)) \, dt")
        alpha = (
            "alpha = (H(x') - H(x) - G.eta) / eta.W eta",
            r"\alpha &= \frac{H(x') - H(x) - G \cdot \eta}{\eta \cdot W \eta}",
        )
        return [g, alpha if method.keeps_energy else ("alpha = 0", r"\alpha &= 0")]
    g = ("G_j = T_j^T g(x_j),  with T_j the derivative of phi at y(c_j)", "G_j &= T_j^T g(x_j)")
    if method.quadrature:
        g = (
            "G_j = mean of l_j(t) / b_j T^T g(phi(y(t))) over 0 < t < 1,  with T the derivative of phi",
            r"G_j &= \frac{1}{b_j} \int_0^1 l_j(t) \, T^T g(\phi(y(t))) \, dt",
        )
    alpha = (
        "alpha = (H(x') - H(x) - sum b_j G_j.K_j) / sum b_j K_j.W K_j",
        r"\alpha &= \frac{H(x') - H(x) - \sum b_j G_j \cdot K_j}{\sum b_j K_j \cdot W K_j}",
    )
    return [g, alpha]


def _subscripted(derivation: Derivation, *statements: Statement) -> list[Statement]:
    """Fill in the unknown {K}, the stage {j}, its point {x} and the chart's derivatives {T} and {U}."""
    one = derivation.method.stages == 1
    matrix = "(S - D)" if derivation.model.dissipation else "S"
    forms = (
        {"K": "eta", "j": "", "x": "c", "T": "", "U": ""}
        if one
        else {"K": "K_j", "j": "_j", "x": "x_j", "T": "T_j^-1 ", "U": "T_j^-T "},
        {"K": r"\eta", "j": "", "x": "c", "T": "", "U": ""}
        if one
        else {"K": "K_j", "j": "_j", "x": "x_j", "T": "T_j^{-1} ", "U": "T_j^{-T} "},
    )
    places = [matrix + ("(x, x')" if derivation.two_point else f"({form['x']})") for form in forms]
    return [
        (text.format(S=places[0], **forms[0]), latex.format(S=places[1], **forms[1]))
        for text, latex in statements
    ]


def residual(derivation: Derivation) -> list[Statement]:
    b = ("B{j} = {U}(G{j} + alpha W {K})", r"B{j} &= {U}(G{j} + \alpha W {K})")
    if len(derivation.integrals) == 1:
        return _subscripted(derivation, b, ("r{j} = {K} - h {T}{S} B{j}", r"r{j} &= {K} - h \, {T}{S} B{j}"))
    several = (
        "r{j} = {K} - h {T}det(M) / det(A^T U) (F - U M^-1 B^T F) at {x},  with M = B^T U and U = W^-1 A",
        r"r{j} &= {K} - h \, {T}\frac{{\det M}}{{\det A^T U}} (F - U M^{{-1}} B^T F), \quad M = B^T U, "
        r"\quad U = W^{{-1}} A",
    )
    columns = (b[0] + ";  A and B have a column for each integral, with its own g, G and alpha", b[1])
    return _subscripted(derivation, columns, several)


def jacobian(derivation: Derivation) -> list[Statement]:
    """The chain rule, with d for the derivative along a change of the unknowns."""
    total = "" if derivation.method.stages == 1 else "sum b_j "
    tex_total = total and r"\sum b_j "
    alpha = (
        f"d alpha = (g(x').dx' - {total}(dG{{j}}.{{K}} + (G{{j}} + 2 alpha W {{K}}).d {{K}}))"
        f" / {total}{{K}}.W {{K}}",
        rf"d\alpha &= \frac{{{{g(x') \cdot dx' - {tex_total}(dG{{j}} \cdot {{K}} + "
        rf"(G{{j}} + 2 \alpha W {{K}}) \cdot d{{K}})}}}}"
        rf"{{{{{tex_total}{{K}} \cdot W {{K}}}}}}",
    )
    whole = (
        "d r{j} = d {K} - h (d[{T}{S}] B{j} + {T}{S} dB{j})",
        r"dr{j} &= d{K} - h \, (d[{T}{S}] \, B{j} + {T}{S} \, dB{j})",
    )
    parts = [alpha] * derivation.method.keeps_energy + [whole] * (len(derivation.integrals) == 1)
    return _subscripted(derivation, *parts)
