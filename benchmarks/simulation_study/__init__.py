"""The paper's simulation study: python -m benchmarks.simulation_study"""
