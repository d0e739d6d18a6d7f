"""Whether a calibration can be trusted: its archive's tables, and a second opinion by emcee."""
