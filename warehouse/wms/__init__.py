"""What a warehouse management system sends and asks. See docs/wms-inbound.md."""
