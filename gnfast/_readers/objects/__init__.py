"""The objects of other libraries, as rows: graphs, matrices and tables. No library is imported to recognise one."""
