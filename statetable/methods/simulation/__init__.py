"""Simulation of failures and repairs: a check on the exact results that borrows none of them."""

from statetable.methods.sampling.intervals import Interval
from statetable.methods.simulation.experiment import Simulation, lab_simulations, simulate_system

__all__ = ["Interval", "Simulation", "lab_simulations", "simulate_system"]
