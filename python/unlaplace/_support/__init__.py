"""What every other folder needs: checks, errors, the machine, and the compiled core."""
