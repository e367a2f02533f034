"""A study's results as inputs for Stock Synthesis and the Beaufort Assessment Model."""
