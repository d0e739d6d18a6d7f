"""The emulator: what whole runs say about the outputs at any parameters."""
