# The inviscid Burgers equation, starting from the line u = b*x + c.
independent t, x
dependent u
constant b, c
system t, x: u_t = -u * u_x
system x: u_x = b
initially u = c
post degree 3 in t, x, u, b, c
