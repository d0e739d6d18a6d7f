"""ABC-SMC in waves of growing population, with proposals from an emulator."""
