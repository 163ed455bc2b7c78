"""What every mechanism is made of: cams, their followers, and the linkage behind them."""
