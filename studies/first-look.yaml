# What `make run` runs: all defaults.
countries: [KEN]
