# What `make run` runs: all defaults, but projections of a fifth of the people, which are noisier.
countries: [KEN]
projection: {size: 0.2}
