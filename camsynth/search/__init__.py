"""Finding a design that works: sizing, optimising and hints, all by trying real designs."""
