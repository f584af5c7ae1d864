"""Closed walks in the dual of a planar graph. It leads on minimum cuts of planar meshes."""

NAME = "planar"
