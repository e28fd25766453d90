"""Which measurement is wrong? A robust estimate, then data snooping, with the control tested like the rest."""
