"""Physical constants, in SI."""

GRAVITY = 9.80665
ATMOSPHERE = 101_325.0
