"""The outlook of a whole fleet, estimated from its record of outages and deratings."""
