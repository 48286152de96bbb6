"""Read and write the files of users."""
