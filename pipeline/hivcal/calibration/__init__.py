"""Fitting a simulator to bands: what all samplers share, and a folder for each."""
