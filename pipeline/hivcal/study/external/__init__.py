"""A user's own simulator: a Python function or class, or a program in any language."""
