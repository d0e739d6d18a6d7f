"""Whether a simulator keeps the promises on which its archives will rest."""
