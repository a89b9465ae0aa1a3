"""The kernels for any ties, rule and people. The parent package explains the words."""
