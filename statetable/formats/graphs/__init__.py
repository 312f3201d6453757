"""Networks in GraphML and GML.

NetworkX reads both, but merges or refuses the parallel links and repeated labels that real
topologies have, and cannot say on which line a fault lies.
"""
