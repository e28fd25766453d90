"""What is said of an adjustment and of its inputs."""
