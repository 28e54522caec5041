solution status: optimal solution found
objective value:                                185.5
bread                                              58 	(obj:2.5)
cake                                                8 	(obj:6)
rolls                                               2 	(obj:1.25)
spare                                             -54 	(obj:0)
