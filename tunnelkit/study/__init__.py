"""Frozen, checked inputs."""
