"""ABC-SMC on pyabc. Only `smc` imports pyabc, which workers never need."""
