"""Dynamic programming along a path decomposition, for long graphs and a free size."""

NAME = "sweep"
