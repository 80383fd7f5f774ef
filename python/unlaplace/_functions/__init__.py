"""Transforms that are given as functions, and the two methods that choose where to call them."""
