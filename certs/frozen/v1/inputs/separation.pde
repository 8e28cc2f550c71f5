# When is the solution of the heat equation a sinusoid times an exponential?
# f is cos(c*x), g is sin(c*x) and h is exp(-d*t).
independent t, x
dependent u, f, g, h
constant b, c, d, i, j
system t, x: u_t = b * u_xx, f_t = 0, g_t = 0, h_x = 0
system x: u = g, f_x = -c * g, g_x = c * f
system t: h_t = -d * h
initially f = 1, g = 0, h = 1
pre u + i*g*h + j*f*h = 0
