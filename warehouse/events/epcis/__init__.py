"""The stock book as GS1 EPCIS 2.0."""
