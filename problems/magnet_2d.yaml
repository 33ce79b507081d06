name: magnet_2d
description: A periodic square ferromagnet with an easy axis and damping, relaxing from a spiral into domains.

parameters:
  L: 16          # sites along a side; site i lies in row i // L and column i % L
  J: 1           # exchange
  K: 0.3         # anisotropy along z
  B: 0.05        # field along z
  alpha: 0.05    # Landau-Lifshitz damping

manifold:
  s: S2^(L * L)

define:
  neighbours[i]: s[i - i % L + (i + 1) % L] + s[(i + L) % (L * L)]    # to the right and above
  polar[i]: 2 * pi * (i % L) / L + 0.5 * sin(2 * pi * (i // L) / L)
  azimuth[i]: 0.3 + 0.4 * cos(2 * pi * (i // L) / L)

hamiltonian: -sum(J * dot(s[i], neighbours[i]) + K * s[i][2]**2 + B * s[i][2] for i in range(L * L))
bivector: canonical

dissipation:
  s[i]: alpha * (eye(3) - outer(s[i], s[i]))

outputs:
  magnetisation: sum(s[i] for i in range(L * L)) / (L * L)

initial:
  s[i]:
    - sin(polar[i]) * cos(azimuth[i])
    - sin(polar[i]) * sin(azimuth[i])
    - cos(polar[i])

methods: [gonzalez4]
run: {step: 0.1, until: 100, every: 10}
