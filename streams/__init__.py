"""Lab Streaming Layer: the stream contracts, inlets, outlets and the runner that puts a step between them."""
