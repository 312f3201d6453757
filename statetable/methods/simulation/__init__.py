"""Simulation of failures and repairs. It uses no exact result, so it is an independent check."""

from statetable.methods.sampling.intervals import Interval
from statetable.methods.simulation.experiment import Simulation, lab_simulations, simulate_system

__all__ = ["Interval", "Simulation", "lab_simulations", "simulate_system"]
