"""Programmes, cuts to them, and the mix of them that does most within a budget."""
