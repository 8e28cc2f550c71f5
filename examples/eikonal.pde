# The distance z to the unit circle, along the characteristics (x, y) of the eikonal equation.
independent s, r
dependent x, y, z, p, q
system s, r: x_s = 2*p, y_s = 2*q, z_s = 2*p^2 + 2*q^2, p_s = 0, q_s = 0
system r: x_r = -q, y_r = p, z_r = 0, p_r = -q, q_r = p
initially x = 1, y = 0, z = 0, p = 1, q = 0
post degree 2 in x, y, z
