"""Compiles a `shade` pattern into a program for the Pico, without running it.

source ─► reading ─► graph ─► fitting ─► lowering ─► assembling ─► program ─► simulator
"""
