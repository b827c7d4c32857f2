"""The paper's engine, and the bounds of the miners that run on it."""
