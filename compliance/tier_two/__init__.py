"""The figures of EPCRA Tier II (40 CFR 370), from a warehouse's history."""
