"""Tables with a row for each control: inventories, FedRAMP and eMASS workbooks, and POA&Ms."""
