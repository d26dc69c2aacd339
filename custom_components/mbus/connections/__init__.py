"""What all links share in Home Assistant, and a folder for what each link adds."""
