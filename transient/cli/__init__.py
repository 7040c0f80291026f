"""The `transient` command."""
