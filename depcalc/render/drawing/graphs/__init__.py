"""Private. The layouts of chains, nets and networks."""
