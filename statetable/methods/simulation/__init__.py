"""Simulation of failures and repairs. It uses no exact result, so it is an independent check."""
