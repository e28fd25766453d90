"""What is said of blunders, reliability, point pairs and tolerances."""
