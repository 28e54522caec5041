# aapdlp solution, format 1
# Status = optimal
# Objective value = 185.5
# Vectors = x reduced_costs y
bread 58
cake 8
rolls 2
spare -54
#reduced_costs bread 0
#reduced_costs cake 6
#reduced_costs rolls -1.25
#reduced_costs spare 0
#y flour 0
#y oven 0
#y orders 2.5
#y dough 0
# end
