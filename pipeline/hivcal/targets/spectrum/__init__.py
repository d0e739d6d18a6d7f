"""Spectrum's PJNZ files, in which national programmes keep their estimates."""
