"""Each feature's mean course over time, the few shapes that those take, and who responds."""
