name: sphere_vortices
description: Point vortices of unequal strength on the unit sphere.

parameters:
  strength: [1, 1.5, -0.8, 2, -1.2]
  N: len(strength)

manifold:
  x: S2^N

hamiltonian: >
  -sum(strength[i] * strength[j] * log(dot(x[i] - x[j], x[i] - x[j]))
       for i in range(N) for j in range(i)) / (4 * pi)

# dx_i/dt is the sum over j of strength_j (x_j cross x_i) / (4 pi (1 - x_i . x_j)).
bivector:
  x[i]: -hat(x[i]) / strength[i]

outputs:
  moment: sum(strength[i] * x[i] for i in range(N))

# A spiral from pole to pole, at the golden angle.
define:
  height[i]: 1 - (2 * i + 1) / N
  turn[i]: pi * (3 - sqrt(5)) * i

initial:
  x[i]:
    - sqrt(1 - height[i]**2) * cos(turn[i])
    - sqrt(1 - height[i]**2) * sin(turn[i])
    - height[i]

methods: [gonzalez8]
run: {step: 0.25, until: 200}
