"""The state of the window, and Qt's item models over it."""
