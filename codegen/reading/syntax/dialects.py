"""How other systems and printed pages spell things, and what to write here."""

from __future__ import annotations

#: Names that mean one of ours.
ALIASES = {
    **{f"arc{name}": f"a{name}" for name in ("sinh", "cosh", "tanh")},
    **{f"ar{name}": f"a{name}" for name in ("sinh", "cosh", "tanh")},
    **{"Abs": "abs", "fabs": "abs", "sgn": "sign", "Max": "max", "Min": "min", "cosec": "csc"},
    **{"ceiling": "ceil", "power": "pow", "identity": "eye"},
}
#: Calls that only wrap a value.
WRAPPERS = ("Matrix", "array", "Integer", "Float", "float")
#: Functions whose power is printed before their argument.
POWERED = {"log", "ln", "sinc", "erf"} | {
    name + h for name in ("sin", "cos", "tan", "cot", "sec", "csc") for h in ("", "h")
}
#: Functions that a similar name of ours would get wrong.
REWRITES = {
    **{f"{name}d": f"{name}(x * pi / 180)" for name in ("sin", "cos", "tan")},
    **{f"{name}pi": f"{name}(pi * x)" for name in ("sin", "cos")},
    **{
        f"{prefix}{name}{h}": f"a{other}{h}(1 / x)"
        for prefix in ("a", "arc")
        for name, other in (("cot", "tan"), ("sec", "cos"), ("csc", "sin"))
        for h in ("", "h")
    },
    **dict.fromkeys(("heaviside", "step"), "1 if x > 0 else 0"),
    **dict.fromkeys(("where", "ifelse", "piecewise"), "a if condition else b"),
    **dict.fromkeys(("deg2rad", "radians"), "x * pi / 180"),
    **dict.fromkeys(("rad2deg", "degrees"), "x * 180 / pi"),
    **dict.fromkeys(("expit", "sigmoid", "logistic"), "1 / (1 + exp(-x))"),
    **dict.fromkeys(("mod", "remainder"), "a % b"),
    **dict.fromkeys(("square", "sqr"), "x**2"),
    **dict.fromkeys(("abs2", "norm2", "normsq"), "the square or the 2-norm with norm(x)"),
    **dict.fromkeys(
        ("expm", "logm", "sqrtm", "pinv"), "its entries out, since that function of a matrix is not built in"
    ),
    **dict.fromkeys(
        ("erfi", "erfinv", "erfcx", "ellipf", "ellipj", "gammaln", "lgamma"), "it with interp or spline"
    ),
    **{"exp2": "2**x", "exp10": "10**x", "rsqrt": "1 / sqrt(x)", "matmul": "A * B", "tr": "trace(A)"},
    **{"ones": "[1 for i in range(n)]", "clip": "min(max(x, low), high)", "diff": "grad(f, x)"},
    **{"re": "real(z)", "im": "imag(z)", "arg": "angle(z)", "cumsum": "the sums with `for`"},
}
#: Signs that have no meaning here.
REMEDIES = {
    "=": "compare with ==, and name a value under `define`",
    ";": "separate entries with commas, and write a matrix as [[a, b], [c, d]]",
    "{": "use round brackets to group and square ones for a list",
    "|": "write abs(x) or norm(x), and `or` between conditions",
    "&": "write `and` between conditions",
    "'": "transpose with .T, and write a derivative as grad(f, x) or as a variable of its own",
    "#": "put a space before a comment, and keep it outside quotes",
    "!": "write gamma(n + 1) for a factorial, and `not` or != in a condition",
    "?": "write `a if condition else b`",
    "~": "write `not` in a condition",
    "\\": "write solve(A, b) for a division from the left, and a formula without LaTeX",
    "\xd7": "write * for a product, or cross(a, b)",
    "\xb0": "angles are in radians: write 30 * pi / 180",
    "\xb1": "choose one of the two signs",
    "\u2016": "write norm(x)",
    "\u2020": "write .H for the conjugate transpose",
    "\u2211": "write sum(term for i in range(N))",
    "\u2297": "write kron(A, B) or outer(a, b)",
    **dict.fromkeys("\u2202\u2207", "write grad(f, x)"),
    **dict.fromkeys("\u27e8\u27e9", "write dot(a, b) or vdot(a, b)"),
    **dict.fromkeys("\u2018\u2019\u201c\u201d", 'use straight quotes (") around the whole value, or none'),
}
