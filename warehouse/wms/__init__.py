"""What a warehouse management system sends and asks. See docs/reference/wms-inbound.md."""
