"""Reading tables and drawings as people save them."""
