"""What every layer needs: errors, the cache, compilation and safe writing."""
