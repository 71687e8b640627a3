"""Run R and its port statement by statement, and compare the numbers that they print."""
