"""The fast engine: compiled kernels that follow the Mesa model step for step."""
