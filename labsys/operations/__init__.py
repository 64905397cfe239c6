"""What a person can ask of a lab. The command line, the web pages and `labsys.Lab` are thin fronts to these."""
