# The wave equation conserves momentum and energy.
independent t, x
dependent u
system t, x: u_tt = u_xx
conserve degree 2 in u_t, u_x
