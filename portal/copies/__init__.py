"""Views, copies, their register and their verification."""
