Model status
Optimal

# Primal solution values
Feasible
Objective 185.5
# Columns 4
bread 58
cake 8
rolls 2
spare -54
# Rows 4
flour 35.5
oven 82
orders 60
dough 0

# Dual solution values
Feasible
# Columns 4
bread 0
cake 6
rolls -1.25
spare 0
# Rows 4
flour 0
oven 0
orders 2.5
dough 0

# Basis
HiGHS_basis_file v2
None
