"""The live page. Browsers ask for what they lack, so nothing is ever queued for them."""
