"""Reading weather files, whatever wrote them."""
