"""Networks, instances, their generators and their files."""
