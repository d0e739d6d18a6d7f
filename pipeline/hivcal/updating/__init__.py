"""What a calibration inherits from an earlier archive, and what moved since."""
