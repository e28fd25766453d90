"""What was measured: points, observations, instruments, units and the job."""
