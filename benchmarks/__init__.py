"""Scripts that show Heptad's speed, memory and quality. Run each as `python -m benchmarks.NAME`."""
