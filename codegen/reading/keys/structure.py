"""Everything in a model that decides its kernel, as named lists of nodes."""

from __future__ import annotations

from ...graph.node import Node
from ...model import Model
from ...spaces.constrained import DeclaredManifold


def formulas_of(model: Model) -> dict[str, list[Node]]:
    """The names spell out whatever is not a node, so that a digest of the result covers that too."""
    groups = {"hamiltonian": [model.hamiltonian]}
    for factor in model.factors:
        groups[f"factor {factor.names}"] = [] if factor.count is None else [factor.count]
    for key in ("bivector", "discrete_bivector", "metric", "dissipation"):
        for block in getattr(model, key) or ():
            groups[f"{key} {block.start}"] = [] if block.entries is None else list(block.entries.flat)
    if model.automatic_metric:
        groups["metric auto"] = []
    for k, rates in enumerate(model.vector_field or ()):
        groups[f"vector_field {k}"] = list(rates)
    for k, rates in enumerate(model.forces or ()):
        groups[f"forces {k}"] = list(rates)
    if (given := model.mechanics) is not None:
        groups["constraints"] = list(given.constraints)
        groups["lagrangian"] = [] if given.lagrangian is None else [given.lagrangian]
    if not model.has_energy:
        groups["no energy"] = []
    for key in ("integrals", "outputs"):
        for quantity in getattr(model, key):
            count = [] if quantity.count is None else [quantity.count]
            groups[f"{key} {quantity.name} {quantity.value.shape}"] = [*quantity.value.flat, *count]
    for k, (key, part) in enumerate(model.imaginary):
        groups[f"{key.partition(':')[0]} imaginary {k}"] = [part]
    groups |= {f"complex output {one.name}": [] for one in model.outputs if one.is_complex}
    for event in model.events:
        groups[f"event {event.name} {event.direction} {event.stop}"] = [event.when]
    for name, value in model.definitions.items():
        if any(node.varies for node in value.flat):
            groups[f"define {name} {value.shape}"] = list(value.flat)
    return groups


def stated_formulas(model: Model) -> dict[str, list[Node]]:
    """Those that make it the problem that it is. A definition is only a way to spell them."""
    groups = {
        name: nodes
        for name, nodes in formulas_of(model).items()
        if not name.startswith(("define ", "factor ")) and " imaginary " not in name
    }
    for k, factor in enumerate(model.factors):
        if isinstance(factor.space, DeclaredManifold):
            groups[f"manifold {k}"] = list(factor.space.constraints(factor.point()))
    return groups
