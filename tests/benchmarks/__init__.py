"""Benchmarks: `python -m tests.benchmarks [NAME...]`.

A module named `bench_NAME.py` joins by having a `measure(bench)` that yields a `Figure` for each of its targets.
"""
