# The input of the lower bound, small enough for every command: deaths at the ages 4 · 1.25^i.
harmonic: {q: 1.25, steps: 20}
buffer: 20000
