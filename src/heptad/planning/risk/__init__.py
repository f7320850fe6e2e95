"""From a request to a plan under the risk model. The mathematics is in `heptad.risk`."""
