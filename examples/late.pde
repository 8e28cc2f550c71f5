# u_x is t^2/2. It and its first derivatives vanish at the origin, but it is no relation.
independent t, x
dependent u, v, w
system t, x: u_t = v, v_t = w, w_t = 0
system x: u_x = 0, v_x = 0, w_x = 1
post span u_x
