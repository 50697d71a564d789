"""Figures for docs/, measured side by side. Run them with: python -m benchmarks"""
