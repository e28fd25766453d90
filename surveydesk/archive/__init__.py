"""One zip that holds a job, its inputs, its results and its report, and the check that it still can be repeated."""
