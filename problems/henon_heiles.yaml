name: henon_heiles
description: A chaotic orbit of the Henon-Heiles system, with its Poincare section at q[0] = 0.

group:
  q, p: cotangent(R(2))

parameters:
  E: 1/8       # the energy; orbits escape above 1/6
  y0: -0.25    # where the orbit starts in the section
  py0: 0

hamiltonian: (dot(p, p) + dot(q, q)) / 2 + q[0]**2 * q[1] - q[1]**3 / 3
bivector: canonical

events:
  section: {when: "q[0]", direction: up}

initial:
  q: [0, y0]
  p: [sqrt(2 * E - py0**2 - y0**2 + 2 * y0**3 / 3), py0]

methods: [gonzalez8]
run: {step: 0.25, until: 5000, every: 4}
