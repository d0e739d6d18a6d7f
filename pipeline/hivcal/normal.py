"""The 95% interval of a normal distribution, as every stage reads it."""

# In standard deviations. With more digits, a stored MCMC fit would not be repeated exactly.
Z_95 = 1.959964
WIDTH_95 = 2 * Z_95
