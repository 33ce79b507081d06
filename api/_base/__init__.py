"""What every other part uses: errors, files, arguments and progress."""
