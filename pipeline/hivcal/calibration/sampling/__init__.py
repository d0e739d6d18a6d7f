"""Sampling without ABC: emcee on a deterministic model or an emulator, and draws from priors."""
