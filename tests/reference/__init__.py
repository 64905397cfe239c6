"""The list of real instrument files that the tests use, with their right answers. The files stay with their authors."""
