# A mass between two soft walls, with a drag that sets in at t = 7 tau.
group: {"q, p": cotangent(R)}
parameters: {tau: 1e-15}
hamiltonian: (p**2 / 2 + 50 * max(0, abs(q) - 1)**2) / tau
bivector: canonical
forces: {p: "-0.1 * p / tau if t > 7 * tau else 0"}
events: {middle: {when: q}}
initial: {q: 0, p: 1}
