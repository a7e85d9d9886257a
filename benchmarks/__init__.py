"""Benchmarks against peers. Each module that defines ``run() -> list[Case]`` is one benchmark."""
