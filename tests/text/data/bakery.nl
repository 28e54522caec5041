g3 1 1 0	# the same relaxation as bakery.lp
 4 4 1 1 1	# variables, constraints, objectives, ranges, equations
 0 0	# nonlinear constraints, objectives
 0 0	# network constraints
 0 0 0	# nonlinear variables
 0 0 0 1	# network variables, functions, arithmetic, flags
 0 1 0 0 0	# binary, integer and nonlinear integer variables
 10 3	# nonzeros, costs
 0 0	# longest names
 0 0 0 0 0	# defined variables
S0 1 priority
3 7
C0	# flour
n0
C1	# oven
n0.5
C2	# orders
n0
C3	# dough
n0
O0 1	# profit
n-10
x1
0 20
r
1 40
1 1201
0 12 60
4 0
b
2 0
0 0 8
2 2
3
k3
4
6
9
J0 3
0 0.5
1 0.75
2 0.25
J1 2
0 1
1 3
J2 2
0 1
2 1
J3 3
0 1
2 -2
3 1
G0 3
0 2.5
1 6
2 1.25
