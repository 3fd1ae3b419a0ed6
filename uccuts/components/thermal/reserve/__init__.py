"""The units' reserve beyond plain headroom: offers, response times, and reserve while off."""
